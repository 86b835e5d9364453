using Ploinky.Core.Files;

namespace Ploinky.Policies;

/// <summary>The workspace's policy file.</summary>
public sealed record WorkspacePolicy(Rules ForAll, IReadOnlyDictionary<string, Rules> Workloads)
{
    private const int Version = 1;

    public static WorkspacePolicy None { get; } = new(Rules.None, new Dictionary<string, Rules>());

    /// <summary>One of ToolHive's authorization files is a policy too.</summary>
    /// <exception cref="InputException">It is not a valid one.</exception>
    public static WorkspacePolicy Read(ConfigNode root)
    {
        if (root["cedar"] is not null || root["type"] is not null)
        {
            return None with { ForAll = new() { Authorization = [CedarConfig.Read(root)] } };
        }

        if (root.Only(["version", "workloads", .. Rules.Members])["version"] is { } version && version.AsNumber() != Version)
        {
            throw version.Error($"is {version.Scalar}, and this Ploinky reads version {Version}.");
        }

        var workloads = root["workloads"]?.WithoutRepeats().Members.AsEnumerable() ?? [];
        return new(Rules.Read(root), workloads.ToDictionary(entry => entry.Key, entry => Rules.Read(entry.Value.Only(Rules.Members))));
    }

    public Rules For(string workload) => Workloads.GetValueOrDefault(workload, Rules.None);
}

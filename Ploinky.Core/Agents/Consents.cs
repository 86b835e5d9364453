using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;
using Ploinky.Core.Files;
using Ploinky.Core.Manifests;
using Ploinky.Core.Workspaces;

namespace Ploinky.Core.Agents;

/// <summary>Something that reaches outside a container, and so needs the user's consent.</summary>
/// <param name="Description">What the agent asks to do, such as "run privileged".</param>
/// <param name="Digest">Covers the agent's folder and all that would run, so that consent lapses when any of it changes.</param>
public sealed record Privilege(string Description, string Digest)
{
    /// <summary>It is used once, when the agent is enabled, and running does not need it.</summary>
    public bool IsForEnabling { get; init; }

    public static Privilege Of(Hook hook, string code) =>
        Of($"run its {hook.Name} hook on this machine: {string.Join(" && ", hook.Commands)}", code, hook.Digest(code));

    internal static Privilege Of(string description, string code, string detail = "") =>
        new(description, Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes($"{code}\0{description}\0{detail}"))));
}

/// <summary>What the user has agreed to. It is kept where no container can see it.</summary>
public sealed class Consents(Workspace workspace)
{
    private const string Member = "granted";

    private readonly StateFile _file = new(workspace, System.IO.Path.Join(workspace.State, "consent.json"));

    public string Path => _file.Path;

    public IReadOnlyList<Privilege> Lacking(IEnumerable<Privilege> privileges) =>
        [.. privileges.Where(privilege => _file.Read()[Member]?[privilege.Digest] is null)];

    /// <exception cref="PloinkyException">The user has not agreed to them as they are now.</exception>
    public void Check(string agent, IEnumerable<Privilege> privileges)
    {
        if (Lacking(privileges) is [_, ..] lacking)
        {
            throw Refusal(lacking, $"Run 'ploinky trust {agent}' to allow that.");
        }
    }

    public void Grant(IReadOnlyList<Privilege> privileges)
    {
        if (privileges.Count > 0)
        {
            _file.Change(root => privileges.ToList().ForEach(one => (root[Member] ??= new JsonObject())[one.Digest] = one.Description));
        }
    }

    internal static PloinkyException Refusal(IEnumerable<Privilege> lacking, string wayOut) =>
        new($"The agent needs your consent to {string.Join("; and to ", lacking.Select(privilege => privilege.Description))}. {wayOut}");
}

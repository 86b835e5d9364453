using Ploinky.Core;
using Ploinky.Core.Agents;
using Ploinky.Core.Configuration;
using Ploinky.Core.Manifests;
using Ploinky.Core.Repos;
using Ploinky.Core.Variables;
using Ploinky.Core.Workloads;
using Ploinky.Core.Workspaces;
using Ploinky.ServiceDefaults;

namespace Ploinky.Workloads.Agents;

internal sealed record RepoView(string Name, string Kind, bool Enabled, string? Source, IReadOnlyList<AgentView> Agents);

/// <param name="EnabledAs">The workloads that run it.</param>
/// <param name="Error">Why its manifest cannot be read.</param>
internal sealed record AgentView(
    string Name, string? About, string? Image, IReadOnlyList<string> EnabledAs, IReadOnlyList<VariableView> Variables, string? Error);

/// <summary>A workspace variable that an agent reads.</summary>
internal sealed record VariableView(string Name, bool Required, bool IsSet, string? Default);

/// <param name="Agent">As <c>ploinky enable agent</c> takes it: <c>NAME</c> or <c>REPO/NAME</c>.</param>
/// <param name="Mode"><c>isolated</c>, <c>global</c> or <c>devel REPO</c>.</param>
/// <param name="Agreed">The digests of the privileges that an earlier refusal listed.</param>
internal sealed record EnableRequest(string Agent, string? Mode = null, string? Alias = null, IReadOnlyList<string>? Agreed = null);

internal sealed record EnabledReply(string Name, IReadOnlyList<string> Warnings);

internal sealed record AskedPrivilege(string Agent, string Description, string Digest);

/// <summary>No <see cref="PloinkyException"/>, which would only leave a dependency out: the admin is to be asked about that too.</summary>
internal sealed class UnagreedException(IReadOnlyList<AskedPrivilege> privileges) : Exception(
    $"{privileges[0].Agent} asks to {string.Join("; and to ", privileges.Select(one => one.Description))}. "
    + "To allow that, send each digest in \"agreed\".")
{
    public IReadOnlyList<AskedPrivilege> Privileges => privileges;
}

/// <summary>The repos' agents as the management API offers them.</summary>
internal sealed class AgentShelf(Workspace workspace, Installation installation, IConfiguration configuration)
{
    public RepoView Describe(Repo repo)
    {
        var enabled = new AgentRegistry(workspace).Read().Agents.Where(agent => agent.Repo == repo.Name).ToLookup(agent => agent.Agent);
        var reader = new AgentSpecReader(workspace, installation, configuration.Get);
        var variables = new WorkspaceVariables(workspace, configuration.Read(Limit.ConfigFile), Environment.GetEnvironmentVariables());
        AgentView Describe(AvailableAgent agent)
        {
            string[] names = [.. enabled[agent.Name].Select(one => one.Name)];
            try
            {
                var manifest = reader.ReadManifest(new(agent.Repo, agent.Name, null, RunMode.Isolated, null));
                return new(agent.Name, manifest.About, manifest.Image, names, [.. VariablesOf(manifest, variables)], null);
            }
            catch (Exception e) when (e is PloinkyException or IOException or UnauthorizedAccessException)
            {
                return new(agent.Name, null, null, names, [], e.Message);
            }
        }

        var agents = AgentCatalog.In(repo).Where(agent => agent.Folder is not null).Select(Describe);
        return new(repo.Name, $"{repo.Kind}".ToLowerInvariant(), repo.IsEnabled, repo.Source, [.. agents]);
    }

    /// <exception cref="UnagreedException">Nothing was changed.</exception>
    public async Task<EnabledReply> EnableAsync(EnableRequest request, CancellationToken cancellation)
    {
        bool Ask(string agent, IReadOnlyList<Privilege> privileges) =>
            privileges.Where(one => request.Agreed?.Contains(one.Digest) != true).ToList() is [_, ..] lacking
                ? throw new UnagreedException([.. lacking.Select(one => new AskedPrivilege(agent, one.Description, one.Digest))])
                : true;

        List<string> warnings = [];
        string[] mode = request.Mode?.Split(' ', StringSplitOptions.RemoveEmptyEntries) ?? [];
        string[] alias = request.Alias is null or "" ? [] : ["as", request.Alias];
        var enabler = new AgentEnabler(workspace, installation, configuration.Get, new(_ => { }, _ => { }, warnings.Add), Ask);
        return new((await enabler.EnableAsync(AgentRequest.Parse([request.Agent, .. mode, .. alias]), cancellation)).Name, warnings);
    }

    private static IEnumerable<VariableView> VariablesOf(Manifest manifest, WorkspaceVariables variables) =>
        from rule in manifest.Variables
        where rule.Source?.Contains('*') == false
        group rule by rule.Source! into same
        let isRequired = same.Any(rule => rule.Need != Need.Optional && string.IsNullOrEmpty(rule.Default))
        select new VariableView(same.Key, isRequired, variables.IsSet(same.Key), same.Last().Default);
}

using Ploinky.Cli.Client;
using Ploinky.Core;
using Ploinky.Core.Agents;
using Ploinky.Core.Configuration;
using Ploinky.Core.Names;
using Ploinky.Core.Repos;
using Ploinky.Core.Servers;
using Ploinky.Core.Variables;
using Ploinky.Core.Workloads;
using Ploinky.Core.Workspaces;

namespace Ploinky.Cli.Commands;

/// <summary>The workspace that a command works on. Nothing is read until it is asked for.</summary>
internal class Session
{
    public Func<string, string?> Settings { get; } = Environment.GetEnvironmentVariable;

    public Workspace Workspace => field ??= new(Settings(Workspace.Setting) is { Length: > 0 } chosen ? chosen : ".");

    public Installation Installation => field ??= Installation.Find();

    public Limit FileLimit => Limit.ConfigFile.From(Settings);

    public AgentRegistry Registry => new(Workspace);

    public RepoStore Repos => new(Workspace, Installation, Settings);

    public AgentCatalog Catalog => new(Repos);

    public ServerStore Servers => new(Workspace);

    public VariableStore Variables => new(Workspace, FileLimit);

    public AgentSpecReader Specs => new(Workspace, Installation, Settings);

    public IEnumerable<string> AgentNames => Registry.Read().Agents.Select(agent => agent.Name);

    /// <summary>Agents and MCP servers.</summary>
    public IEnumerable<string> WorkloadNames => AgentNames.Concat(Servers.Files.Select(file => Path.GetFileNameWithoutExtension(file)));

    /// <summary>Null while Ploinky is not running here.</summary>
    public RouterApi? FindRouter() => RouterApi.Find(Workspace, Settings);

    public RouterApi Router() =>
        FindRouter() ?? throw new PloinkyException($"Ploinky is not running in {Workspace.Root}. Run 'ploinky start'.");

    /// <param name="reference">A name, an alias, or <c>repo/name</c>.</param>
    public EnabledAgent EnabledAgent(string reference) =>
        Registry.Read().Find(AgentReference.Parse(reference))
        ?? throw new PloinkyException($"No enabled agent is named '{reference}'.{NearNames.Hint(reference, AgentNames)}");

    /// <summary>The name under which the management API knows an agent or an MCP server.</summary>
    public string WorkloadName(string reference) =>
        Registry.Read().Find(AgentReference.Parse(reference))?.Name
        ?? (Installation.BuiltInAgents.ContainsKey(reference) || WorkloadNames.Contains(reference)
            ? reference
            : throw new PloinkyException($"No workload is named '{reference}'.{NearNames.Hint(reference, WorkloadNames)}"));
}

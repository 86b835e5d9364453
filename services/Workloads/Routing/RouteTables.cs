using Ploinky.Core.Servers;
using Ploinky.Core.Workloads;
using Ploinky.Core.Workspaces;
using Ploinky.ServiceDefaults.Discovery;
using Ploinky.Workloads.Lifecycle;

namespace Ploinky.Workloads.Routing;

/// <summary>Makes the route table from how the workloads are doing now.</summary>
internal sealed class RouteTables(
    Workspace workspace, WorkspaceKeys keys, Peers peers, Fleet fleet, Reconciler reconciler, VirtualRoutes virtuals, Handover handover)
{
    public RouteTable Current()
    {
        var own = fleet.Workloads.Select(RouteOf).Select(handover.AsPublished);
        var workloads = BuiltInRoutes().Concat(own).DistinctBy(route => route.Name).ToList();
        return new([.. workloads.UnionBy(virtuals.Over(workloads), route => route.Name)], reconciler.Registry.StaticAgent);
    }

    /// <summary>
    /// They come first, so that enabling an agent never takes a tool's name from them. An alias of one is another name for it.
    /// </summary>
    public IEnumerable<WorkloadRoute> BuiltInRoutes() =>
        from agent in Installation.BuiltInAgents.Keys.Select(name => new EnabledAgent(Installation.BundledRepo, name))
            .Concat(reconciler.Registry.Agents).DistinctBy(a => a.Name)
        let address = BuiltIns.AddressOf(agent.Agent, peers)
        where address is not null
        select new WorkloadRoute(agent.Name, WorkloadKind.BuiltIn, WorkloadState.Running)
        {
            Url = address,
            Key = keys.ServiceKey,
            Instance = address.ToString(),
            Group = RunConfig.DefaultGroup,
            Repo = agent.Repo,
            Agent = agent.Agent,
            ProjectPath = workspace.Root,
        };

    private WorkloadRoute ServerRoute(Definition definition, WorkloadStatus status)
    {
        var server = definition.Spec?.Server;
        var isFronted = definition.Spec?.HasAgentServer == true;
        var path = server?.Route.Transport == McpTransport.Sse ? "sse" : "mcp";
        return new(definition.Name, WorkloadKind.Mcp, status.State)
        {
            Message = status.Message,
            Group = definition.Server?.Group ?? RunConfig.DefaultGroup,
            Url = isFronted && status.Url is { } front ? new(front, path) : status.Url,
            Key = isFronted ? keys.AgentKey(definition.Name) : server?.Route.Transport == McpTransport.Stdio ? keys.ServiceKey : null,
            Instance = status.Instance,
            Mcp = server?.Route ?? new(McpTransport.Stdio),
            Policy = definition.Policy,
        };
    }

    private WorkloadRoute RouteOf(Workload workload)
    {
        var (definition, status) = (workload.Definition, workload.Status);
        if (definition.Agent is null)
        {
            return ServerRoute(definition, status);
        }

        return new(workload.Name, definition.Spec?.Kind ?? WorkloadKind.Tools, status.State)
        {
            Message = status.Message,
            Group = RunConfig.DefaultGroup,
            Url = status.Url,
            Key = keys.AgentKey(workload.Name),
            Instance = status.Instance,
            Repo = definition.Agent.Repo,
            Agent = definition.Agent.Agent,
            CodePath = definition.CodePath,
            ProjectPath = definition.Spec?.ProjectPath ?? workspace.ProjectPath(definition.Agent),
            MaxParallelTasks = definition.Spec?.MaxParallelTasks,
        };
    }
}

using Ploinky.Core;
using Ploinky.Core.Configuration;
using Ploinky.Core.Names;
using Ploinky.Core.Workloads;
using Ploinky.ServiceDefaults;
using Ploinky.Workloads.Lifecycle;
using Ploinky.Workloads.Routing;

namespace Ploinky.Workloads.Api;

/// <summary>The workloads as the management API shows them.</summary>
internal sealed class WorkloadView(Fleet fleet, RouteTables tables, IConfiguration configuration)
{
    private readonly Uri _router = GatewaySettings.Read(configuration.Get).Url;

    public IEnumerable<WorkloadInfo> Describe() => tables.BuiltInRoutes().Select(Describe).Concat(fleet.Workloads.Select(Describe));

    public WorkloadInfo Describe(string name) => Describe().FirstOrDefault(info => info.Name == name)
        ?? throw new UnknownNameException("workload", name, Describe().Select(info => info.Name));

    /// <summary>A workload that this service runs, which a built-in one is not.</summary>
    public Workload Managed(string name) => fleet.Find(name)
        ?? throw new PloinkyException($"'{Describe(name).Name}' is one of Ploinky's services. It starts, stops and logs with them.");

    public Workload Agent(string name) => Managed(name) is { Definition.Agent: not null } agent
        ? agent
        : throw new PloinkyException($"'{name}' is an MCP server, and this is for agents.");

    private WorkloadInfo Describe(WorkloadRoute builtIn)
    {
        var url = WorkloadInfo.EndpointOf(_router, builtIn.Name, server: null);
        return new(builtIn.Name, null, url, builtIn.State, null, Isolation.BuiltIn, builtIn.Repo, null, 0, null);
    }

    private WorkloadInfo Describe(Workload workload)
    {
        var (definition, status, server) = (workload.Definition, workload.Status, workload.Definition.Server);
        var info = new WorkloadInfo(
            workload.Name,
            definition.Spec?.Image,
            WorkloadInfo.EndpointOf(_router, workload.Name, server),
            status.State,
            status.Message,
            status.Isolation,
            definition.Agent?.Repo,
            status.Container,
            status.Restarts,
            status.StartedAt);
        return info.With(server);
    }
}

using System.Runtime.InteropServices;
using System.Text.Json;
using Ploinky.Core.Workloads;
using Ploinky.Router.Aggregation;
using Ploinky.Router.Audit;
using Ploinky.Router.Backends;
using Ploinky.Router.Calls;
using Ploinky.Router.Policy;
using Ploinky.Router.Rpc;
using Ploinky.Router.Tasks;
using Ploinky.ServiceDefaults.Discovery;

namespace Ploinky.Router.Virtual;

/// <summary>A virtual server is at the end of the pipeline and calls its start, so it is made late.</summary>
internal delegate VirtualEndpoint OpenVirtual(WorkloadRoute route);

/// <summary>What the parts of every <see cref="VirtualEndpoint"/> share.</summary>
internal sealed record VirtualServices(
    WorkloadDirectory Directory,
    CallPipeline Pipeline,
    BackendPool Backends,
    Catalog Catalog,
    QueueClient Queue,
    McpTasks Tasks,
    PolicyBook Policies,
    AuditLog Audit,
    RelayLimits Limits,
    TimeProvider Time);

internal static class VirtualSetup
{
    public static IServiceCollection AddVirtualServers(this IServiceCollection services) => services
        .AddSingleton<VirtualServices>()
        .AddSingleton<OpenVirtual>(provider => route => new(route, provider.GetRequiredService<VirtualServices>()));

    public static JsonElement ToElement(this JsonBytes json) =>
        json.IsMissing ? default : JsonElement.Parse(json.Span, new() { MaxDepth = int.MaxValue });

    public static JsonBytes ToBytes(this JsonElement json) => new(JsonMarshal.GetRawUtf8Value(json).ToArray());
}

using Ploinky.Core.Workloads;
using Ploinky.Router.Bridge;
using Ploinky.Router.Rpc;
using Ploinky.ServiceDefaults.Discovery;
using Ploinky.ServiceDefaults.Replicas;

namespace Ploinky.Router.Replicas;

/// <summary>
/// Passes on the few MCP requests that need what one Router has in memory: a parked call, a session's stream and subscriptions, or a
/// session's own copy of a server. Every other request is served where it arrives.
/// </summary>
internal sealed class Homes(Siblings siblings, ReplicaClient client, WorkloadDirectory directory)
{
    private volatile Survey? _survey;

    /// <param name="message">Null for a GET or a batch.</param>
    /// <returns>Whether another Router has answered the request.</returns>
    public ValueTask<bool> TryPassOnAsync(HttpContext context, string? workload, RpcMessage? message, ReadOnlyMemory<byte> body) =>
        !siblings.ArePossible ? default
        : message is not null && ParkedCalls.HandleIn(message) is { } parked ? PassOnAsync(context, parked, isInherited: false, body)
        : (string?)context.Request.Headers[McpHeaders.Session] is { } session && NeedsHome(workload, message)
            ? PassOnAsync(context, session, isInherited: true, body)
        : default;

    /// <param name="isInherited">See <see cref="Siblings.HomesOf"/>.</param>
    public async ValueTask<bool> PassOnAsync(HttpContext context, string handle, bool isInherited, ReadOnlyMemory<byte> body)
    {
        // Two Routers may briefly disagree on who is there, so a request is passed on once at most.
        foreach (var home in Relay.HasCarried(context.Request) ? [] : siblings.HomesOf(handle, isInherited))
        {
            if (await Relay.TryAsync(context, body, home.Address, client.Http))
            {
                return true;
            }
        }

        return false;
    }

    private bool NeedsHome(string? workload, RpcMessage? message) => message switch
    {
        null or { Method: "resources/subscribe" or "resources/unsubscribe" } => true,
        { Method: null or "initialize" or "notifications/cancelled" } => false,
        _ => (_survey is { } known && ReferenceEquals(known.Table, directory.Current) ? known : _survey = new(directory.Current))
            .Endpoints.Contains(workload),
    };

    private sealed class Survey(RouteTable table)
    {
        public RouteTable Table => table;

        /// <summary>The endpoints behind which a session keeps to one copy of a server. Null is that of all workloads.</summary>
        public HashSet<string?> Endpoints { get; } =
        [
            .. table.Routes.Where(route => route.Mcp is { Sharing: not StdioSharing.Shared })
                .SelectMany(route => table.Over(route.Name).Select(string? (over) => over.Name).Append(route.Name).Append(null)),
        ];
    }
}

using Ploinky.Core.Workloads;
using Ploinky.Router.Bridge;
using Ploinky.Router.Calls;
using Ploinky.Router.Links;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Backends;

/// <summary>Opens connections to one workload: a link of its transport, and then whichever greeting its era needs.</summary>
internal sealed class Connector(BackendServices services)
{
    /// <summary>
    /// A legacy server need not answer what it does not know. A late answer still counts if <c>initialize</c> is refused.
    /// </summary>
    private static readonly TimeSpan ProbePatience = TimeSpan.FromSeconds(3);

    private readonly Lock _gate = new();
    private ServerHttp? _http;

    /// <summary>
    /// Some legacy servers hang or exit on a request before <c>initialize</c>. One that may have done so is not probed first again.
    /// </summary>
    private bool _probeHurts;

    /// <param name="owner">The one client that will use the connection, if there is only one.</param>
    /// <exception cref="GatewayException">The server cannot be reached, or speaks no revision that the Router does.</exception>
    public async Task<Connection> OpenAsync(WorkloadRoute route, CallOrigin? owner, Action<RpcMessage> announce)
    {
        var limit = services.Limits.Connect;
        using var deadline = new CancellationTokenSource(limit.AsTime(), services.Time);
        var setup = new LinkSetup(route, HttpFor(route).OwnedBy(owner), announce, owner, services.Time, services.Logger);

        // Ploinky's own servers speak both eras, and the legacy one costs less for each call.
        var probesFirst = !_probeHurts && route.Kind is WorkloadKind.Server or WorkloadKind.Mcp && route.Mcp?.Transport != McpTransport.Sse;
        Link? link = null;
        try
        {
            link = route.Mcp?.Transport switch
            {
                McpTransport.Stdio => await StdioLink.OpenAsync(setup, deadline.Token),
                McpTransport.Sse => await SseLink.OpenAsync(setup, deadline.Token),
                _ => new HttpLink(setup),
            };
            return await GreetAsync(link, probesFirst, deadline.Token);
        }
        catch (Exception e) when (e is GatewayException or OperationCanceledException)
        {
            link?.Dispose();
            var wasCutOff = e is GatewayException { Failure: Failure.Interrupted } or GatewayException { NeedsNewConnection: true };
            _probeHurts |= probesFirst && link is not null && (wasCutOff || e is OperationCanceledException);
            throw new GatewayException(
                Failure.Unavailable, e is GatewayException ? e.Message : limit.ExceededBy($"Greeting '{route.Name}'"))
            {
                NeedsNewConnection = probesFirst && wasCutOff,
            };
        }
        finally
        {
            // Ends a probe that was never answered.
            await deadline.CancelAsync();
        }
    }

    /// <summary>The result of <c>server/discover</c>, or the missing value if the server is not a modern one.</summary>
    private static async Task<JsonBytes> ProbeAsync(Link link, CancellationToken cancellation)
    {
        try
        {
            link.Revision = Revisions.Modern;
            var result = (await link.SendAsync(ModernConnection.Probe, CallOrigin.Router, cancellation)).Result;
            return result["supportedVersions"].Items().Any(revision => revision.Text == Revisions.Modern) ? result : default;
        }
        catch (GatewayException e) when (e.Failure != Failure.Interrupted)
        {
            return default;
        }
    }

    private async Task<Connection> GreetAsync(Link link, bool probesFirst, CancellationToken cancellation)
    {
        var probe = probesFirst ? ProbeAsync(link, cancellation) : null;
        if (probe is not null && await WithinAsync(probe) && probe is { IsCompletedSuccessfully: true, Result.IsMissing: false })
        {
            return await ModernAsync(link, probe.Result);
        }

        var client = link.Setup.Owner?.Client ?? ClientProfile.Router;
        var hello = JsonBytes.Object(
            ("protocolVersion", JsonBytes.Of(client.Revision)),
            ("capabilities", client.Capabilities),
            ("clientInfo", client.Info.Or(ClientProfile.Router.Info)));
        link.Revision = null;
        var reply = await link.SendAsync(RpcMessage.RequestWith("initialize", hello), CallOrigin.Router, cancellation);
        if (reply.Result["protocolVersion"].Text is { } revision && McpHeaders.IsToken(revision) && revision != Revisions.Modern)
        {
            (link.Revision, _probeHurts) = (revision, _probeHurts || probe?.IsCompleted == false);
            await link.TellAsync(RpcMessage.Notification("notifications/initialized"));
            await link.ListenAsync(promisesChanges: reply.Result["capabilities"].Members()
                .Any(capability => capability.Value["listChanged"].IsTrue || capability.Value["subscribe"].IsTrue));
            return new LegacyConnection(link, reply.Result);
        }

        probe ??= ProbeAsync(link, cancellation);
        return await WithinAsync(probe) && await probe is { IsMissing: false } discovered
            ? await ModernAsync(link, discovered)
            : throw new GatewayException(
                Failure.BadReply, $"The workload '{link.Setup.Route.Name}' refused to initialize: {reply.Error["message"].Text}");
    }

    private async Task<Connection> ModernAsync(Link link, JsonBytes discovered)
    {
        var unnamed = JsonBytes.Object(("name", JsonBytes.Of(link.Setup.Route.Name)), ("version", JsonBytes.Of("unknown")));
        var description = discovered.With(
            ("serverInfo", discovered["_meta"][MetaKeys.ServerInfo].Or(unnamed)),
            ("supportedVersions", default), ("resultType", default), ("ttlMs", default), ("cacheScope", default));
        (link.Revision, _probeHurts) = (Revisions.Modern, false);
        var connection = new ModernConnection(link, description);
        await WithinAsync(connection.FollowListsAsync());
        return connection;
    }

    private async Task<bool> WithinAsync(Task task) => await Task.WhenAny(task, Task.Delay(ProbePatience, services.Time)) == task;

    /// <summary>All connections to one run share its credentials.</summary>
    private ServerHttp HttpFor(WorkloadRoute route)
    {
        lock (_gate)
        {
            return _http is not null && _http.Instance == route.Instance
                ? _http
                : _http = new(route, services.Credentials.ClientFor(route), services.Credentials.For(route), services.Messages);
        }
    }
}

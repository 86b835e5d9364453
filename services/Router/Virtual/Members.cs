using System.Collections.Concurrent;
using Ploinky.Core.Workloads;
using Ploinky.Router.Aggregation;
using Ploinky.Router.Backends;
using Ploinky.Router.Calls;
using Ploinky.Router.Rpc;
using Ploinky.Workflows.Servers;

namespace Ploinky.Router.Virtual;

/// <summary>The workloads behind one virtual server. Every list and call goes to them through the pipeline, as the client's own.</summary>
internal sealed class Members(VirtualServer server, VirtualServices services)
{
    private const int MostViews = 1000;

    /// <summary>Not a number, so that a client that cancels one of its requests cannot mean this one.</summary>
    private static readonly JsonBytes OwnId = JsonBytes.Of("ploinky-virtual");

    /// <summary>They only say where a name leads. Whether a call is allowed is decided anew each time.</summary>
    private readonly ConcurrentDictionary<(string? Caller, ListKind Kind), View> _views = new();

    /// <summary>The origin of a request whose reply the virtual server reads itself. A member's questions still reach the client.</summary>
    public static CallOrigin OnBehalfOf(CallOrigin client) => client with
    {
        IsForMember = true,
        TaskId = null,
        CallId = null,
        Notify = null,
        ParamHeaders = [],
        Client = client.Client.Era == Era.Modern ? client.Client with { Revision = Revisions.LatestLegacy } : client.Client,
    };

    public static RpcMessage OwnRequest(RpcMessage request) => request.WithId(OwnId);

    /// <summary>Asks every member.</summary>
    public async Task<View> ListAsync(ListKind kind, CallOrigin origin, CancellationToken cancellation)
    {
        var known = _views.GetValueOrDefault(KeyOf(origin, kind))?.Listings ?? [];

        // A member that was never listed may be about to claim a name, so it is given a moment to start.
        var table = await services.Directory.WhenAsync(
            table => table.MembersOf(server.Group).All(route => !BackendPool.IsNearlyReady(route) || known.ContainsKey(route.Name)),
            BackendPool.StartPatience,
            cancellation);
        var listings = await Task.WhenAll(server.Naming.Rank([.. table.MembersOf(server.Group).Select(route => route.Name)])
            .Select(name => ListAsync(table.Find(name)!, kind, known.GetValueOrDefault(name), origin, cancellation)));
        if (_views.Count >= MostViews)
        {
            _views.Clear();
        }

        return _views[KeyOf(origin, kind)] = new(kind, server.Naming, listings);
    }

    /// <summary>Asks nobody if the caller's last list has it, and its member has not changed since.</summary>
    public async ValueTask<(View View, Offer? Offer)> FindAsync(
        ListKind kind, Func<View, Offer?> find, CallOrigin origin, CancellationToken cancellation)
    {
        if (_views.TryGetValue(KeyOf(origin, kind), out var view) && !IsUnsettled(view) && find(view) is { } offer
            && view.Listings[offer.Workload] is { Error: null } listing
            && services.Directory.Current.Find(offer.Workload) is { } route && listing.IsOf(route, services.Backends.Get(route)))
        {
            return (view, offer);
        }

        view = Settled(await ListAsync(kind, origin, cancellation));
        return (view, find(view));
    }

    /// <exception cref="GatewayException">The manual rule is in force, and two tools have one name.</exception>
    public View Settled(View view) => !IsUnsettled(view) ? view : throw new GatewayException(
        Failure.Misconfigured,
        $"The virtual server '{server.Name}' cannot serve its tools. {string.Join(' ', view.Names.Clashes)} "
        + "Give each an override or a filter under aggregation.tools.");

    /// <summary>Within the time that the definition allows this member.</summary>
    public async ValueTask<RpcMessage> SendAsync(McpCall call, CancellationToken cancellation)
    {
        call = call with { Origin = call.Origin with { IsForMember = true } };
        if (server.TimeoutOf(call.Workload) is not { } limit)
        {
            return await services.Pipeline.SendAsync(call, cancellation);
        }

        using var deadline = new CancellationTokenSource(limit, services.Time);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancellation, deadline.Token);
        try
        {
            return await services.Pipeline.SendAsync(call, either.Token);
        }
        catch (OperationCanceledException) when (deadline.IsCancellationRequested && !cancellation.IsCancellationRequested)
        {
            throw new GatewayException(
                Failure.TimedOut,
                $"'{call.Workload}' took more than the {limit.TotalSeconds}s of operational.timeouts in '{server.Name}'.");
        }
    }

    private static (string?, ListKind) KeyOf(CallOrigin origin, ListKind kind) => (IsRouter(origin) ? null : origin.Caller.Name, kind);

    /// <summary>The Router asks on its own account to learn what tools there are, and never to tell a client.</summary>
    private static bool IsRouter(CallOrigin origin) => ReferenceEquals(origin, CallOrigin.Router);

    private bool IsUnsettled(View view) => server.Naming.Rule == ConflictRule.Manual && view.Names.Clashes.Count > 0;

    private async Task<Listing> ListAsync(
        WorkloadRoute route, ListKind kind, Listing? known, CallOrigin origin, CancellationToken cancellation)
    {
        var backend = services.Backends.Get(route);
        var version = backend.ListVersion;
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        deadline.CancelAfter(services.Limits.List.AsTime());
        try
        {
            if (IsRouter(origin) && kind == ListKind.Tools)
            {
                return await services.Catalog.ToolsOfAsync(route, deadline.Token);
            }

            var asker = OnBehalfOf(origin);
            var items = await ListPages.ReadAsync(
                route.Name, kind, page => services.Pipeline.SendAsync(new(route.Name, OwnRequest(page), asker), deadline.Token));
            var entries = items.Select(item => KeyValuePair.Create(item.Key, item.Value.ToElement()));
            return new(route.Name, route.Instance, version, new(entries));
        }
        catch (Exception e) when (e is GatewayException or OperationCanceledException && !cancellation.IsCancellationRequested)
        {
            backend.MarkMissed();
            var error = e is GatewayException
                ? e.Message
                : services.Limits.List.ExceededBy($"The time that '{route.Name}' takes for {kind.Method}");
            return new(route.Name, route.Instance, version, known?.Items ?? [], error);
        }
    }
}

using System.Collections.Concurrent;
using Ploinky.Core.Workloads;
using Ploinky.Policies;
using Ploinky.Router.Aggregation;
using Ploinky.Router.Backends;
using Ploinky.Router.Pins;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Policy;

/// <summary>What a workload lists, and what of that is offered to anyone: after pins, filters and overrides.</summary>
internal sealed class Offers(PolicyBook book, PinStore pins, BackendPool backends, RelayLimits limits, TimeProvider time)
{
    private readonly ConcurrentDictionary<string, Known> _tools = new();

    public async Task<OrderedDictionary<string, JsonBytes>> ListAsync(WorkloadRoute route, ListKind kind, CancellationToken cancellation)
    {
        if (kind != ListKind.Tools)
        {
            return await backends.Get(route).ListAsync(kind, cancellation);
        }

        var (tools, rules) = (await FetchToolsAsync(route, cancellation), book.For(route));
        return !rules.Restricts ? tools : new(
            from tool in tools
            let offered = Offer(route.Name, rules, tool.Value)
            where !offered.IsMissing
            select KeyValuePair.Create(offered["name"].Text!, offered));
    }

    /// <summary>A server's tool as it is offered, or the missing value if it is not.</summary>
    public JsonBytes Offer(string workload, Rules rules, JsonBytes tool)
    {
        if (tool["name"].Text is not { } name || rules.Tools.ShownAs(name) is not { } shown
            || (rules.PinsTools && !pins.Compare(workload, name, tool)))
        {
            return default;
        }

        tool = shown == name ? tool : tool.With(("name", JsonBytes.Of(shown)));
        return rules.Tools.DescriptionOf(name) is { } description ? tool.With(("description", JsonBytes.Of(description))) : tool;
    }

    /// <summary>The server's own definitions by its own names. It is asked only if it has restarted or announced a change.</summary>
    /// <exception cref="GatewayException">It is down, or does not list its tools.</exception>
    public ValueTask<OrderedDictionary<string, JsonBytes>> DefinitionsAsync(WorkloadRoute route, CancellationToken cancellation) =>
        _tools.TryGetValue(route.Name, out var known)
        && known.Instance == route.Instance && known.Version == backends.Get(route).ListVersion
            ? new(known.Tools)
            : new(RefreshAsync(route, cancellation));

    /// <summary>As <see cref="DefinitionsAsync"/>, but the server is always asked.</summary>
    public async Task<OrderedDictionary<string, JsonBytes>> RefreshAsync(WorkloadRoute route, CancellationToken cancellation)
    {
        try
        {
            return await FetchToolsAsync(route, cancellation).WaitAsync(limits.Connect.AsTime(), time, cancellation);
        }
        catch (TimeoutException)
        {
            throw new GatewayException(
                Failure.Unavailable, limits.Connect.ExceededBy($"The time that '{route.Name}' takes for tools/list"));
        }
    }

    /// <summary>One definition, which is missing if the server does not list it even when asked again.</summary>
    public async ValueTask<JsonBytes> DefinitionAsync(WorkloadRoute route, string name, CancellationToken cancellation) =>
        (await DefinitionsAsync(route, cancellation)).TryGetValue(name, out var known)
            ? known
            : (await RefreshAsync(route, cancellation)).GetValueOrDefault(name);

    private async Task<OrderedDictionary<string, JsonBytes>> FetchToolsAsync(WorkloadRoute route, CancellationToken cancellation)
    {
        var backend = backends.Get(route);
        var version = backend.ListVersion;
        var tools = await backend.ListAsync(ListKind.Tools, cancellation);
        if (book.For(route).PinsTools)
        {
            pins.Review(route.Name, tools);
        }

        _tools[route.Name] = new(route.Instance, version, tools);
        return tools;
    }

    private sealed record Known(string? Instance, long Version, OrderedDictionary<string, JsonBytes> Tools);
}

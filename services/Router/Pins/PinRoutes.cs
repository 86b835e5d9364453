using Ploinky.Core;
using Ploinky.Core.Workloads;
using Ploinky.Router.Audit;
using Ploinky.Router.Backends;
using Ploinky.Router.Calls;
using Ploinky.Router.Policy;
using Ploinky.Router.Rpc;
using Ploinky.ServiceDefaults.Discovery;

namespace Ploinky.Router.Pins;

internal static class PinRoutes
{
    public static void MapPins(this IEndpointRouteBuilder routes)
    {
        routes.MapGet("/pins", ListAsync);
        routes.MapPost("/pins/{workload}/accept", AcceptAsync);
    }

    /// <summary>
    /// Asks the servers first, since not all of them announce a change. One that does not answer is shown as it last was.
    /// </summary>
    private static async Task<IResult> ListAsync(
        WorkloadDirectory directory, PolicyBook book, Offers offers, PinStore pins, CancellationToken cancellation)
    {
        var pinned = directory.Current.Routes.Where(route => book.For(route).PinsTools).ToDictionary(route => route.Name);
        Task asking = Task.WhenAll(
            pinned.Values.Where(route => route.State == WorkloadState.Running).Select(route => offers.RefreshAsync(route, cancellation)));
        await asking.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return Show("held", pins.Held.Where(tool => pinned.ContainsKey(tool.Workload)));
    }

    /// <summary>Accepts the definitions that were last seen: of one tool, or of all that are held.</summary>
    private static async Task<IResult> AcceptAsync(
        HttpContext context,
        string workload,
        string? tool,
        string? digest,
        PinStore pins,
        Offers offers,
        BackendPool backends,
        AuditLog audit)
    {
        var backend = await backends.GetAsync(workload, context.RequestAborted);
        IEnumerable<HeldTool> Asked() => pins.Held.Where(one => one.Workload == workload && one.Tool == (tool ?? one.Tool));

        // It may have been another Router that showed the admin the change.
        if (!Asked().Any(one => one.Digest == (digest ?? one.Digest)))
        {
            await offers.RefreshAsync(await backends.RouteAsync(workload, context.RequestAborted), context.RequestAborted);
        }

        var held = Asked().ToList();
        if (held.Count == 0)
        {
            throw new GatewayException(Failure.UnknownName, $"No tool of '{workload}' {(tool is null ? "" : $"named '{tool}' ")}is held.");
        }

        if (digest is not null && held.Exists(one => one.Digest != digest))
        {
            throw new PloinkyException($"What is held is not the definition {digest} alone. Look at the pins again, and name one tool.");
        }

        foreach (var one in held)
        {
            pins.Accept(one);
            audit.Note(
                "tool_accepted", Outcomes.Success, new("tool", one.Tool, Workload: workload),
                CallOrigin.Of(context), $"It is {one.Digest}.");
        }

        backend.AnnounceLists();
        return Show("accepted", held);
    }

    private static IResult Show(string member, IEnumerable<HeldTool> tools) => Results.Bytes(
        JsonBytes.Object((member, JsonBytes.Array(tools.Select(tool => JsonBytes.Object(
            ("workload", JsonBytes.Of(tool.Workload)),
            ("tool", JsonBytes.Of(tool.Tool)),
            ("change", JsonBytes.Of(tool.Pinned.IsMissing ? "new" : "changed")),
            ("digest", JsonBytes.Of(tool.Digest)),
            ("pinned", tool.Pinned),
            ("current", tool.Current)))))).ToArray(),
        "application/json");
}

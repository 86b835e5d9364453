using System.Globalization;
using Microsoft.AspNetCore.Http.Features;
using Ploinky.Core;
using Ploinky.Core.Network;
using Ploinky.Core.Workloads;
using Ploinky.ServiceDefaults.Discovery;
using Ploinky.ServiceDefaults.Replicas;
using Ploinky.Workloads.Lifecycle;

namespace Ploinky.Workloads.Stdio;

/// <summary>What the Router asks of this service on an MCP server's behalf.</summary>
internal static class ServerRoutes
{
    /// <summary>For a Router that was told to stop together with this service.</summary>
    private static readonly TimeSpan TimeToStopListening = TimeSpan.FromMilliseconds(500);

    public static void MapServerRoutes(this IEndpointRouteBuilder routes)
    {
        var closing = WhenToClosePipes(routes.ServiceProvider);
        routes.MapGet(
                StdioRuntime.PipePath("{name}"),
                (HttpContext context, string name, StdioRuntime runtime) => PipeAsync(context, name, runtime, closing))
            .ExcludeFromDescription();
        routes.MapPost(McpRoute.SleepPath("{name}"), (string name, Fleet fleet) => fleet.Find(name)?.Sleep()).ExcludeFromDescription();
        routes.MapPost(McpRoute.WakePath("{name}"), (string name, Fleet fleet) => fleet.Find(name)?.Wake()).ExcludeFromDescription();
    }

    /// <summary>
    /// Replicas of the Router stay, and have finished their calls when this service stops. An embedded Router that is stopping too
    /// needs its pipes for its last calls, and then closes them. One that still listens would hold them for ever.
    /// </summary>
    private static CancellationToken WhenToClosePipes(IServiceProvider services)
    {
        var stopping = services.GetRequiredService<IHostApplicationLifetime>().ApplicationStopping;
        if (services.GetRequiredService<Roster>().IsKept)
        {
            return stopping;
        }

        var (closing, peers) = (new CancellationTokenSource(), services.GetRequiredService<Peers>());
        stopping.Register(() => _ = CloseIfRouterStaysAsync());
        return closing.Token;

        // It ends at the request if nothing listens.
        async Task CloseIfRouterStaysAsync()
        {
            await Task.Delay(TimeToStopListening, CancellationToken.None);
            (await peers[Services.Router].GetAsync("/health", CancellationToken.None)).Dispose();
            await closing.CancelAsync();
        }
    }

    private static async Task<IResult> PipeAsync(HttpContext context, string name, StdioRuntime runtime, CancellationToken stopping)
    {
        if (context.Features.Get<IHttpUpgradeFeature>() is not { IsUpgradableRequest: true } upgrade)
        {
            return Results.Problem($"Upgrade to {McpRoute.PipeProtocol}.", statusCode: StatusCodes.Status426UpgradeRequired);
        }

        Task<Stream> AcceptAsync(long? firstId)
        {
            context.Response.Headers.Upgrade = McpRoute.PipeProtocol;
            context.Response.Headers[McpRoute.FirstIdHeader] = firstId?.ToString(CultureInfo.InvariantCulture);
            return upgrade.UpgradeAsync();
        }

        try
        {
            var server = runtime.Find(name) ?? throw new PloinkyException("The server is not running.");
            await (server.Shared?.ServeAsync(firstId => AcceptAsync(firstId), stopping)
                ?? server.ServeAsync(() => AcceptAsync(firstId: null)).WaitAsync(stopping));
            return Results.Empty;
        }
        catch (OperationCanceledException) when (stopping.IsCancellationRequested)
        {
            context.Abort();
            return Results.Empty;
        }
        catch (PloinkyException e)
        {
            return Results.Problem(e.Message, statusCode: StatusCodes.Status503ServiceUnavailable);
        }
    }
}

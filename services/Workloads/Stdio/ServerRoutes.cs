using System.Globalization;
using Microsoft.AspNetCore.Http.Features;
using Ploinky.Core;
using Ploinky.Core.Workloads;
using Ploinky.ServiceDefaults.Replicas;
using Ploinky.Workloads.Lifecycle;

namespace Ploinky.Workloads.Stdio;

/// <summary>What the Router asks of this service on an MCP server's behalf.</summary>
internal static class ServerRoutes
{
    public static void MapServerRoutes(this IEndpointRouteBuilder routes)
    {
        routes.MapGet(StdioRuntime.PipePath("{name}"), PipeAsync).ExcludeFromDescription();
        routes.MapPost(McpRoute.SleepPath("{name}"), (string name, Fleet fleet) => fleet.Find(name)?.Sleep()).ExcludeFromDescription();
        routes.MapPost(McpRoute.WakePath("{name}"), (string name, Fleet fleet) => fleet.Find(name)?.Wake()).ExcludeFromDescription();
    }

    private static async Task<IResult> PipeAsync(
        HttpContext context, string name, StdioRuntime runtime, Roster roster, IHostApplicationLifetime lifetime)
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

        // An embedded Router stops with this service and closes its pipes. Replicas stay, and have finished their calls by then.
        var stopping = roster.IsKept ? lifetime.ApplicationStopping : default;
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

using Microsoft.AspNetCore.Http.Features;
using Ploinky.Core;
using Ploinky.Core.Workloads;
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

    private static async Task<IResult> PipeAsync(HttpContext context, string name, StdioRuntime runtime)
    {
        if (context.Features.Get<IHttpUpgradeFeature>() is not { IsUpgradableRequest: true } upgrade)
        {
            return Results.Problem($"Upgrade to {McpRoute.PipeProtocol}.", statusCode: StatusCodes.Status426UpgradeRequired);
        }

        try
        {
            await (runtime.Find(name) ?? throw new PloinkyException("The server is not running.")).ServeAsync(() =>
            {
                context.Response.Headers.Upgrade = McpRoute.PipeProtocol;
                return upgrade.UpgradeAsync();
            });
            return Results.Empty;
        }
        catch (PloinkyException e)
        {
            return Results.Problem(e.Message, statusCode: StatusCodes.Status503ServiceUnavailable);
        }
    }
}

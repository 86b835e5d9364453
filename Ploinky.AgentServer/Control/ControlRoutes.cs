using Microsoft.AspNetCore.Http.Features;
using Ploinky.AgentServer.Hosting;
using Ploinky.Core.Network;
using Ploinky.Core.Processes;

namespace Ploinky.AgentServer.Control;

/// <summary>What the Workloads service asks of an agent server. Each request is upgraded to a plain two-way stream.</summary>
internal static class ControlRoutes
{
    /// <summary>Must come after the check of the key.</summary>
    public static void UseControlRoutes(this WebApplication app, AgentSettings settings)
    {
        var door = settings.RouterDoor is { } address ? new RouterDoor(address) : null;
        app.Lifetime.ApplicationStopped.Register(() => door?.Dispose());
        app.Use(next => context => context.Request.Path.Value switch
        {
            AgentVariables.ExecPath => UpgradeAsync(context, app, app.Services.GetRequiredService<ExecSession>().RunAsync),
            AgentVariables.TunnelPath when door is not null => UpgradeAsync(context, app, door.CarryNextAsync),
            _ => next(context),
        });
    }

    private static async Task UpgradeAsync(HttpContext context, WebApplication app, Func<Stream, CancellationToken, Task> serve)
    {
        // The Router has the key too, and names a caller on all that it passes on. No caller of its may run commands.
        if (context.Request.Headers.ContainsKey(InternalHeaders.Caller)
            || context.Features.Get<IHttpUpgradeFeature>() is not { IsUpgradableRequest: true } upgrade)
        {
            context.Response.StatusCode = StatusCodes.Status404NotFound;
            return;
        }

        using var over = CancellationTokenSource.CreateLinkedTokenSource(context.RequestAborted, app.Lifetime.ApplicationStopping);
        context.Response.Headers.Upgrade = AgentVariables.StreamProtocol;
        await serve(await upgrade.UpgradeAsync(), over.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }
}

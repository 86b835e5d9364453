using System.Net.WebSockets;
using Microsoft.AspNetCore.Http.HttpResults;
using Ploinky.Core;
using Ploinky.Workloads.Containers;
using Ploinky.Workloads.Exec;
using Ploinky.Workloads.Lifecycle;

namespace Ploinky.Workloads.Api;

/// <summary>The routes that install, remove and enter containers.</summary>
internal static class AgentsApi
{
    public static RouteGroupBuilder MapAgentsApi(this RouteGroupBuilder workloads)
    {
        workloads.MapPost("reconcile", ReconcileAsync).WithSummary("Apply the workspace's files now, and not within a second");
        workloads.MapPost("clean", CleanAsync).WithSummary("Stop every workload and remove its container");
        workloads.MapPost("{name}/refresh", RefreshAsync).WithSummary("Make a workload's container anew, with its hooks");
        workloads.MapPost("{name}/update", UpdateAsync).WithSummary("Run an agent's update hook and, if that succeeds, restart it");
        workloads.MapGet("{name}/exec", ExecAsync).WithSummary("A WebSocket that runs a command beside an agent");
        return workloads;
    }

    private static async Task<NoContent> ReconcileAsync([AsParameters] Scope scope)
    {
        await scope.Reconciler.ReconcileAsync(scope.Cancellation);
        return TypedResults.NoContent();
    }

    private static async Task<NoContent> CleanAsync([AsParameters] Scope scope)
    {
        await scope.Fleet.StopAllAsync();
        await scope.Sweeper.RemoveAsync(_ => true, scope.Cancellation);
        return TypedResults.NoContent();
    }

    private static async Task<Accepted> RefreshAsync(string name, [AsParameters] Scope scope)
    {
        await scope.Reconciler.ReconcileAsync(scope.Cancellation);
        var workload = scope.View.Managed(name);
        try
        {
            await workload.StopAsync();
            await scope.Sweeper.RemoveAsync(other => other == name, scope.Cancellation);
        }
        finally
        {
            workload.Restart();
        }

        return TypedResults.Accepted((string?)null);
    }

    /// <summary>The agent serves on while the hook runs, and stays as it is if the hook fails.</summary>
    private static async Task<Accepted> UpdateAsync(string name, [AsParameters] Scope scope, Launcher launcher)
    {
        await scope.Reconciler.ReconcileAsync(scope.Cancellation);
        var workload = scope.View.Agent(name);
        var spec = workload.Definition.Spec ?? throw new PloinkyException(workload.Definition.Fault!);
        _ = spec.Hooks.Update ?? throw new PloinkyException($"The manifest of {name} has no \"update\" command.");
        await launcher.UpdateAsync(new(spec, workload.Log, workload.Log.Note), scope.Cancellation);
        workload.Restart();
        return TypedResults.Accepted((string?)null);
    }

    private static async Task ExecAsync(
        string name, [AsParameters] Scope scope, HttpContext http, ExecRelay relay, IHostApplicationLifetime lifetime)
    {
        var workload = scope.View.Agent(name);
        using var over = CancellationTokenSource.CreateLinkedTokenSource(scope.Cancellation, lifetime.ApplicationStopping);
        using var socket = http.WebSockets.IsWebSocketRequest
            ? await http.WebSockets.AcceptWebSocketAsync()
            : throw new PloinkyException("This route takes a WebSocket.");
        await using var client = WebSocketStream.Create(socket, WebSocketMessageType.Binary);
        await relay.RunAsync(workload, client, over.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private sealed record Scope(WorkloadView View, Reconciler Reconciler, Fleet Fleet, Sweeper Sweeper, CancellationToken Cancellation);
}

using System.Text;
using Microsoft.AspNetCore.Http.HttpResults;
using Ploinky.Core;
using Ploinky.Core.Workloads;
using Ploinky.Servers.Groups;
using Ploinky.Workloads.Lifecycle;
using Ploinky.Workloads.Routing;
using Ploinky.Workloads.Servers;

namespace Ploinky.Workloads.Api;

/// <summary>Some workloads by name, or all of a group.</summary>
internal sealed record WorkloadSelection(IReadOnlyList<string>? Names = null, string? Group = null);

/// <summary>The routes that every workload has, whether it is an agent or an MCP server.</summary>
internal static class WorkloadsApi
{
    public static void MapRouteTable(this IEndpointRouteBuilder routes) => routes
        .MapGet(RouteTable.Path, (RouteTables tables) => TypedResults.Json(tables.Current(), WorkloadJson.Default.RouteTable))
        .ExcludeFromDescription();

    public static RouteGroupBuilder MapWorkloadsApi(this RouteGroupBuilder workloads)
    {
        workloads.MapGet("", List).WithSummary("List the workloads");
        workloads.MapGet("{name}/status", (string name, WorkloadView view) => view.Describe(name)).WithSummary("One workload's state");
        workloads.MapGet("{name}/logs", Logs).WithSummary("A workload's output");
        workloads.MapGet("{name}/proxy-logs", (string name, WorkloadView view) => Text(view.Managed(name).Log.Notes()))
            .WithSummary("What Ploinky itself has logged about a workload");
        workloads.MapOrder("start", workload => workload.Start());
        workloads.MapOrder("restart", workload => workload.Restart());
        workloads.MapOrder("stop", workload => workload.StopAsync());
        workloads.MapDelete("{name}", (string name, [AsParameters] Scope scope) => RemoveAsync(new([name]), scope))
            .WithSummary("Remove a workload");
        workloads.MapPost("delete", (Body<WorkloadSelection> body, [AsParameters] Scope scope) => RemoveAsync(body.Value, scope))
            .WithSummary("Remove several workloads");
        return workloads;
    }

    private static void MapOrder(this RouteGroupBuilder workloads, string verb, Action<Workload> order)
    {
        async Task<Accepted> OrderAsync(WorkloadSelection selection, Scope scope)
        {
            (await SelectAsync(selection, scope)).ForEach(order);
            return TypedResults.Accepted((string?)null);
        }

        var title = char.ToUpperInvariant(verb[0]) + verb[1..];
        workloads.MapPost($"{{name}}/{verb}", (string name, [AsParameters] Scope scope) => OrderAsync(new([name]), scope))
            .WithSummary($"{title} a workload");
        workloads.MapPost(verb, (Body<WorkloadSelection> body, [AsParameters] Scope scope) => OrderAsync(body.Value, scope))
            .WithSummary($"{title} several workloads");
    }

    private static WorkloadList List(WorkloadView view, GroupStore groups, bool all = false, string? group = null)
    {
        var only = string.IsNullOrEmpty(group) ? null : groups.Get(group).Name;
        return new([.. view.Describe().Where(info => (all || info.Status != WorkloadState.Stopped) && (only ?? info.Group) == info.Group)]);
    }

    private static IResult Logs(
        string name, [AsParameters] Scope scope, IHostApplicationLifetime lifetime, bool follow = false, int tail = int.MaxValue)
    {
        var log = scope.View.Managed(name).Log;
        return !follow ? Text(log.Tail(tail)) : TypedResults.Stream(
            async body =>
            {
                using var end = CancellationTokenSource.CreateLinkedTokenSource(scope.Cancellation, lifetime.ApplicationStopping);
                await CopyAsync(log.FollowAsync(tail, end.Token), body, end.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            },
            "text/plain; charset=utf-8");
    }

    private static ContentHttpResult Text(IEnumerable<string> lines) => TypedResults.Text(string.Concat(lines.Select(line => line + "\n")));

    private static async Task CopyAsync(IAsyncEnumerable<string> lines, Stream body, CancellationToken cancellation)
    {
        await body.FlushAsync(cancellation);
        await foreach (var line in lines)
        {
            await body.WriteAsync(Encoding.UTF8.GetBytes(line + "\n"), cancellation);
        }
    }

    private static async Task<Accepted> RemoveAsync(WorkloadSelection selection, Scope scope)
    {
        var chosen = await SelectAsync(selection, scope);
        await scope.Servers.RemoveAsync(chosen.Select(workload => workload.Name));
        return TypedResults.Accepted((string?)null);
    }

    /// <summary>Reads the workspace first, so that an order given just after an edit acts on the edit.</summary>
    private static async Task<List<Workload>> SelectAsync(WorkloadSelection selection, Scope scope)
    {
        await scope.Reconciler.ReconcileAsync(scope.Cancellation);
        var names = selection switch
        {
            { Names: [_, ..] given, Group: null or "" } => given,
            { Names: null or [], Group: [_, ..] group } => List(scope.View, scope.Groups, all: true, group).Workloads
                .Where(info => info.Isolation != Isolation.BuiltIn).Select(info => info.Name),
            _ => throw new PloinkyException("Give either \"names\" or \"group\"."),
        };
        return [.. names.Select(scope.View.Managed)];
    }

    private sealed record Scope(
        WorkloadView View, Reconciler Reconciler, GroupStore Groups, ServerManager Servers, CancellationToken Cancellation);
}

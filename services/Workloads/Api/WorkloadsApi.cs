using Microsoft.AspNetCore.Http.HttpResults;
using Ploinky.Core.Configuration;
using Ploinky.Core.Workloads;
using Ploinky.ServiceDefaults;
using Ploinky.Workloads.Lifecycle;
using Ploinky.Workloads.Routing;

namespace Ploinky.Workloads.Api;

/// <summary>The management API, which the Router offers to the admin.</summary>
internal static class WorkloadsApi
{
    public static void MapRouteTable(this IEndpointRouteBuilder routes) =>
        routes.MapGet(RouteTable.Path, (RouteTables tables) => TypedResults.Json(tables.Current(), WorkloadJson.Default.RouteTable));

    public static void MapWorkloadsApi(this IEndpointRouteBuilder routes)
    {
        var workloads = routes.MapGroup("/api/v1beta/workloads");
        workloads.MapGet("", List);
        workloads.MapGet("{name}/status", Status);
        workloads.MapGet("{name}/logs", Logs);
        workloads.MapPost("{name}/start", (string name, [AsParameters] Scope scope) => OrderAsync(name, scope, it => it.Start()));
        workloads.MapPost("{name}/restart", (string name, [AsParameters] Scope scope) => OrderAsync(name, scope, it => it.Restart()));
        workloads.MapPost("{name}/stop", (string name, [AsParameters] Scope scope) => OrderAsync(name, scope, it => it.StopAsync()));
    }

    private static JsonHttpResult<WorkloadList> List([AsParameters] Scope scope, bool all = false) =>
        TypedResults.Json(
            new WorkloadList([.. Describe(scope).Where(info => all || info.Status != WorkloadState.Stopped)]),
            WorkloadJson.Default.WorkloadList);

    private static IResult Status(string name, [AsParameters] Scope scope) =>
        Describe(scope).FirstOrDefault(info => info.Name == name) is { } info
            ? TypedResults.Json(info, WorkloadJson.Default.WorkloadInfo)
            : NotManaged(name, scope);

    private static IResult Logs(
        string name, [AsParameters] Scope scope, IHostApplicationLifetime lifetime, bool follow = false, int tail = int.MaxValue)
    {
        if (scope.Fleet.Find(name)?.Log is not { } log)
        {
            return NotManaged(name, scope);
        }

        return !follow ? TypedResults.Text(string.Concat(log.Tail(tail).Select(line => line + "\n"))) : TypedResults.Stream(
            async body =>
            {
                using var end = CancellationTokenSource.CreateLinkedTokenSource(scope.Cancellation, lifetime.ApplicationStopping);
                await CopyAsync(log.FollowAsync(tail, end.Token), body, end.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            },
            "text/plain; charset=utf-8");
    }

    private static async Task CopyAsync(IAsyncEnumerable<string> lines, Stream body, CancellationToken cancellation)
    {
        await body.FlushAsync(cancellation);
        await foreach (var line in lines)
        {
            await body.WriteAsync(System.Text.Encoding.UTF8.GetBytes(line + "\n"), cancellation);
        }
    }

    /// <summary>Reads the workspace first, so that an order given just after an edit acts on the edit.</summary>
    private static async Task<IResult> OrderAsync(string name, Scope scope, Action<Workload> order)
    {
        await scope.Reconciler.ReconcileAsync(scope.Cancellation);
        if (scope.Fleet.Find(name) is not { } workload)
        {
            return NotManaged(name, scope);
        }

        order(workload);
        return TypedResults.Accepted($"/api/v1beta/workloads/{name}/status");
    }

    private static IEnumerable<WorkloadInfo> Describe(Scope scope)
    {
        var router = GatewaySettings.Read(scope.Configuration.Get).Url;
        Uri Endpoint(string name) => new(router, $"mcps/{name}/mcp");

        return
        [
            .. scope.Tables.BuiltInRoutes().Select(route =>
                new WorkloadInfo(route.Name, null, Endpoint(route.Name), route.State, null, Isolation.BuiltIn, route.Repo, null, 0, null)),
            .. from workload in scope.Fleet.Workloads
               let status = workload.Status
               select new WorkloadInfo(
                   workload.Name,
                   workload.Definition.Server?.Source.ToString() ?? workload.Definition.Spec?.Image,
                   Endpoint(workload.Name),
                   status.State,
                   status.Message,
                   status.Isolation,
                   workload.Definition.Agent?.Repo,
                   status.Container,
                   status.Restarts,
                   status.StartedAt),
        ];
    }

    private static ProblemHttpResult NotManaged(string name, Scope scope) => scope.Tables.BuiltInRoutes().Any(route => route.Name == name)
        ? TypedResults.Problem(
            $"'{name}' is one of Ploinky's services. It starts, stops and logs with them.", statusCode: StatusCodes.Status409Conflict)
        : TypedResults.Problem($"No workload is named '{name}'.", statusCode: StatusCodes.Status404NotFound);

    private sealed record Scope(
        Fleet Fleet, Reconciler Reconciler, RouteTables Tables, IConfiguration Configuration, CancellationToken Cancellation);
}

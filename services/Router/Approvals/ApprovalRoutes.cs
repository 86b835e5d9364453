using Ploinky.Router.Access;
using Ploinky.Router.Audit;
using Ploinky.Router.Calls;
using Ploinky.Router.Tasks;
using Ploinky.ServiceDefaults.Tasks;

namespace Ploinky.Router.Approvals;

internal static class ApprovalRoutes
{
    public static void MapApprovals(this IEndpointRouteBuilder routes)
    {
        routes.MapGet("/approvals", ListAsync);
        routes.MapPost("/approvals/{id}/approve", (HttpContext context, string id) => DecideAsync(context, id, new(IsApproved: true)));
        routes.MapPost("/approvals/{id}/deny", (HttpContext context, string id, string? reason) =>
            DecideAsync(context, id, new(IsApproved: false, reason)));
    }

    /// <summary>With their arguments, which are what is being approved.</summary>
    private static async Task<IResult> ListAsync(string? cursor, QueueClient queue, CancellationToken cancellation)
    {
        queue.RequireDeployed();
        var page = await queue.ListHeldAsync(cursor, cancellation);
        var tasks = await Task.WhenAll(page.Tasks.Select(task => queue.GetAsync(task.Id, wait: false, Caller.Admin, cancellation)));
        return Results.Json(page with { Tasks = tasks }, TaskJson.Default.TaskPage);
    }

    private static async Task<IResult> DecideAsync(HttpContext context, string id, TaskApproval approval)
    {
        var queue = context.RequestServices.GetRequiredService<QueueClient>();
        queue.RequireDeployed();

        // Not cancelled with the request: a decision that was taken must reach the audit log.
        var task = await queue.DecideAsync(id, approval, CancellationToken.None);
        context.RequestServices.GetRequiredService<AuditLog>().Note(
            "approval_decision",
            approval.IsApproved ? Outcomes.Success : Outcomes.Denied,
            new("tool", task.ToolName, Workload: task.Agent),
            CallOrigin.Of(context),
            approval.Reason,
            task.Id);
        return Results.Json(task, TaskJson.Default.TaskInfo);
    }
}

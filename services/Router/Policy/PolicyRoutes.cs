using System.Text.Json.Nodes;
using Ploinky.Router.Approvals;
using Ploinky.Router.Audit;
using Ploinky.Router.Authorization;
using Ploinky.Router.Mcp;
using Ploinky.Router.Pins;
using Ploinky.Router.Rpc;
using Ploinky.ServiceDefaults.Discovery;

namespace Ploinky.Router.Policy;

internal static class PolicyRoutes
{
    public static IServiceCollection AddPolicy(this IServiceCollection services) => services
        .AddSingleton<AuditLog>().AddHostedService(provider => provider.GetRequiredService<AuditLog>())
        .AddSingleton<PolicyBook>().AddHostedService<PolicyWatcher>()
        .AddSingleton<IRequestStep>(provider => provider.GetRequiredService<Auditor>())
        .AddSingleton<PinStore>().AddSingleton<Offers>().AddSingleton<Visibility>();

    /// <summary>What the admin sees and decides. A refusal is a problem with the reason as its detail.</summary>
    public static IEndpointConventionBuilder MapPolicy(this IEndpointRouteBuilder routes)
    {
        var group = routes.MapGroup("/api/v1beta").AddEndpointFilter(ExplainFailuresAsync);
        group.MapGet("/policy", Status);
        group.MapApprovals();
        group.MapPins();
        group.MapAudit();
        return group;
    }

    private static IResult Status(PolicyBook book, WorkloadDirectory directory) => Results.Json(new JsonObject
    {
        ["file"] = book.File.Location,
        ["status"] = book.File switch
        {
            { InForce.ForAll.Fault: not null } => "denying",
            { Fault: not null } => "stale",
            { Location: null } => "none",
            _ => "current",
        },
        ["error"] = book.File.Fault,
        ["unknown_workloads"] = new JsonArray([.. book.File.InForce.Workloads.Keys.Where(name => directory.Current.Find(name) is null)]),
    });

    private static async ValueTask<object?> ExplainFailuresAsync(EndpointFilterInvocationContext context, EndpointFilterDelegate next)
    {
        try
        {
            return await next(context);
        }
        catch (Core.PloinkyException e)
        {
            return Results.Problem(e.Message, statusCode: (e as GatewayException)?.HttpStatus ?? StatusCodes.Status409Conflict);
        }
    }
}

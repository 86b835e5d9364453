using Ploinky.Policies;
using Ploinky.Router.Access;
using Ploinky.Router.Calls;
using Ploinky.Router.Policy;

namespace Ploinky.Router.Audit;

/// <summary>Records what never becomes a call: requests that are turned away for want of a login, and changes through the API.</summary>
internal sealed class AccessAudit(RequestDelegate next, PolicyBook book, AuditLog log, TimeProvider time)
{
    public Task InvokeAsync(HttpContext context)
    {
        var configs = book.File.InForce.ForAll.Audit;
        return configs.Count > 0 && AuditConfig.Wanting(AuditConfig.HttpRequest, configs) is { } config
            ? ObserveAsync(context, config)
            : next(context);
    }

    private async Task ObserveAsync(HttpContext context, AuditConfig config)
    {
        await next(context);
        var (request, status) = (context.Request, context.Response.StatusCode);
        if (status == StatusCodes.Status401Unauthorized
            || (request.Path.StartsWithSegments("/api/v1beta") && !HttpMethods.IsGet(request.Method)))
        {
            var outcome = status switch
            {
                < 400 => Outcomes.Success,
                401 or 403 => Outcomes.Denied,
                < 500 => Outcomes.Failure,
                _ => Outcomes.Error,
            };
            log.Add(new(AuditConfig.HttpRequest, outcome, new("endpoint", null, request.Method))
            {
                At = time.GetUtcNow(),
                Config = config,
                Caller = Caller.Of(context),
                Peer = Peer.Of(context),
                Reason = $"HTTP {status}",
            });
        }
    }
}

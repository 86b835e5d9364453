using Ploinky.Core.Events;
using Ploinky.Router.Access;
using Ploinky.Router.Policy;
using Ploinky.Router.Rest;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Tasks;

/// <summary>The runs of a task are not counted against a rate limit, so asking for more of them is, as a new submission would be.</summary>
internal sealed class Retries(QueueClient queue, PolicyBook book, RateLimits rates) : IEndpointFilter
{
    public async ValueTask<object?> InvokeAsync(EndpointFilterInvocationContext context, EndpointFilterDelegate next)
    {
        var (http, caller) = (context.HttpContext, Caller.Of(context.HttpContext));
        try
        {
            if (queue.IsDeployed && HttpMethods.IsPost(http.Request.Method)
                && await queue.GetAsync($"{http.GetRouteValue("id")}", wait: false, caller, http.RequestAborted)
                    is { Status: TaskState.Failed or TaskState.Cancelled } task)
            {
                rates.Spend(caller.Name, book.For(task.Agent), task.ToolName);
            }
        }
        catch (GatewayException e) when (e.Failure != Failure.UnknownName)
        {
            return RestCalls.Failed(e);
        }
        catch (GatewayException)
        {
            // The queue says so in its own words.
        }

        return await next(context);
    }
}

using System.Text.Json.Nodes;
using Ploinky.TaskQueue.Lifecycle;
using Ploinky.TaskQueue.Storage;

namespace Ploinky.TaskQueue.Api;

/// <summary>Failures are <c>{ "error": ... }</c>, which is the shape that polling clients match.</summary>
internal static class Replies
{
    public static IResult NotFound { get; } = new Failure(StatusCodes.Status404NotFound, TaskCommands.NotFound);

    public static IResult Of(Verdict verdict, QueueSettings settings, int success) => verdict.Refusal switch
    {
        null => TypedResults.Json(verdict.Task!.ToInfo(settings), TaskJson.Default.TaskInfo, statusCode: success),
        Refusal.QueueFull => new Failure(StatusCodes.Status429TooManyRequests, verdict.Reason!),
        Refusal.KeyReused => new Failure(StatusCodes.Status422UnprocessableEntity, verdict.Reason!),
        Refusal.WrongState => new Failure(StatusCodes.Status409Conflict, verdict.Reason!),
        _ => NotFound,
    };

    public static async ValueTask<object?> ExplainFailuresAsync(EndpointFilterInvocationContext context, EndpointFilterDelegate next)
    {
        var response = context.HttpContext.Response;
        response.Headers.CacheControl = "no-store";
        try
        {
            return await next(context);
        }
        catch (Exception e) when (response.HasStarted && e is StoreException or OperationCanceledException)
        {
            // A stream just ends, and its client connects again.
            return TypedResults.Empty;
        }
        catch (Exception e) when (e is BadHttpRequestException or StoreException)
        {
            return new Failure((e as BadHttpRequestException)?.StatusCode ?? StatusCodes.Status503ServiceUnavailable, e.Message);
        }
    }

    private sealed class Failure(int status, string message) : IResult
    {
        public Task ExecuteAsync(HttpContext context)
        {
            if (status is StatusCodes.Status429TooManyRequests or StatusCodes.Status503ServiceUnavailable)
            {
                context.Response.Headers.RetryAfter = "1";
            }

            return TypedResults.Json(new JsonObject { ["error"] = message }, statusCode: status).ExecuteAsync(context);
        }
    }
}

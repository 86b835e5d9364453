using System.Text.Json;
using System.Text.Json.Nodes;
using Ploinky.Core;
using Ploinky.Router.Calls;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Rest;

/// <summary>A failure for a caller that speaks plain HTTP.</summary>
internal sealed class RestException(int status, string message) : PloinkyException(message)
{
    public int Status { get; } = status;
}

/// <summary>Sends plain HTTP callers' requests down the same pipeline as everyone's, and turns what comes back into HTTP.</summary>
internal sealed class RestCalls(CallPipeline pipeline, MessageLimits limits)
{
    /// <summary>Answers with what <paramref name="handle"/> gives, or with <c>{ "ok": false, "error": ... }</c>.</summary>
    public static async Task<IResult> RespondAsync(Func<Task<JsonNode>> handle, int status = StatusCodes.Status200OK)
    {
        try
        {
            return Json(await handle(), status);
        }
        catch (PloinkyException e) when (e is GatewayException or RestException)
        {
            return e is GatewayException failure ? Failed(failure) : Failed(((RestException)e).Status, e.Message);
        }
    }

    public static IResult Failed(int status, string message) => new FailedResult(status, message, retryAfter: null);

    public static IResult Failed(GatewayException failure) =>
        new FailedResult(failure.HttpStatus, failure.Message, failure.Details[GatewayException.RetryAfter].Integer);

    /// <summary>Removes and returns the first of these members that is text.</summary>
    public static string? Take(JsonObject body, params string[] names)
    {
        var name = names.FirstOrDefault(name => body[name]?.GetValueKind() == JsonValueKind.String);
        var text = name is null ? null : (string?)body[name];
        body.Remove(name ?? "");
        return text is "" ? null : text;
    }

    /// <summary>What is left of the body as arguments: the members of <c>arguments</c> if that is there, and every other member.</summary>
    public static JsonObject ArgumentsIn(JsonObject body)
    {
        if (body["arguments"] is not JsonObject arguments)
        {
            return body;
        }

        body.Remove("arguments");
        foreach (var (name, value) in body)
        {
            arguments.TryAdd(name, value?.DeepClone());
        }

        return arguments;
    }

    public JsonObject ParseBody(ReadOnlyMemory<byte> body)
    {
        try
        {
            // Reuses the relay's checks of encoding and depth, and its messages.
            _ = body.IsEmpty ? null : RpcParser.ParseIfRpc(body, limits.Depth);
            return body.IsEmpty
                ? []
                : JsonNode.Parse(body.Span, null, new() { MaxDepth = limits.Depth, AllowDuplicateProperties = false })!.AsObject();
        }
        catch (JsonException e)
        {
            throw new GatewayException(Failure.NotJson, $"The body is not valid JSON: {e.Message}");
        }
    }

    public Task<JsonNode> CallToolAsync(
        string workload, string tool, JsonObject arguments, CallOrigin origin, CancellationToken cancellation) =>
        SendAsync(workload, "tools/call", new() { ["name"] = tool, ["arguments"] = arguments }, origin, cancellation);

    public async Task<JsonNode> SendAsync(
        string workload, string method, JsonObject? parameters, CallOrigin origin, CancellationToken cancellation)
    {
        var reply = await pipeline.SendAsync(new(workload, RpcMessage.Request(method, parameters), origin), cancellation);
        var error = reply.ReadError();
        return reply.ReadResult() ?? throw new RestException(
            error?["code"]?.ToString() switch
            {
                "-32602" => StatusCodes.Status400BadRequest,
                "-32002" => StatusCodes.Status404NotFound,
                _ => StatusCodes.Status500InternalServerError,
            },
            error?["message"]?.ToString() ?? $"The workload '{workload}' gave no result.");
    }

    private static IResult Json(JsonNode body, int status) => Results.Json(body, RpcMessage.Plain, statusCode: status);

    private sealed class FailedResult(int status, string message, long? retryAfter) : IResult
    {
        public Task ExecuteAsync(HttpContext context)
        {
            if (status is StatusCodes.Status429TooManyRequests or StatusCodes.Status503ServiceUnavailable)
            {
                context.Response.Headers.RetryAfter = $"{retryAfter ?? 1}";
            }

            return Json(new JsonObject { ["ok"] = false, ["error"] = message }, status).ExecuteAsync(context);
        }
    }
}

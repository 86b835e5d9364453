using Ploinky.Router.Mcp;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Bridge;

/// <summary>
/// A modern tool's structured output may be any JSON value, and a legacy one's only an object. A client that checks this refuses a whole
/// list for one such tool, so in a session the tool has no output schema, and its output is text.
/// </summary>
internal sealed class LegacyReplies : IRequestStep
{
    public ValueTask<RpcMessage> InvokeAsync(McpRequest request, RequestHandler next, CancellationToken cancellation) =>
        request is { Origin.Session: not null, Message.Method: "tools/call" or "tools/list" }
            ? FinishAsync(request, next, cancellation)
            : next(request, cancellation);

    private static async ValueTask<RpcMessage> FinishAsync(McpRequest request, RequestHandler next, CancellationToken cancellation)
    {
        var reply = await next(request, cancellation);
        return request.Message.Method == "tools/call" ? WithOutputAsText(reply) : WithObjectSchemasOnly(reply);
    }

    /// <summary>The search first spares most results the parse.</summary>
    private static RpcMessage WithOutputAsText(RpcMessage reply)
    {
        if (reply.Result.Span.IndexOf("\"structuredContent\""u8) < 0
            || reply.Result["structuredContent"] is not { IsMissing: false, IsObject: false } output)
        {
            return reply;
        }

        var content = reply.Result["content"].Items();
        if (!content.Exists(item => item["type"].Text == "text") && output.Span is not [(byte)'n', ..])
        {
            content.Add(JsonBytes.Object(("type", JsonBytes.Of("text")), ("text", JsonBytes.Of(output.ToString()))));
        }

        return reply.WithResult(("content", JsonBytes.Array(content)), ("structuredContent", default));
    }

    private static RpcMessage WithObjectSchemasOnly(RpcMessage reply)
    {
        static bool IsUnfit(JsonBytes tool) => tool["outputSchema"] is { IsMissing: false } schema && schema["type"].Text != "object";

        var tools = reply.Result.Span.IndexOf("\"outputSchema\""u8) < 0 ? [] : reply.Result["tools"].Items();
        var fitting = tools.Select(tool => IsUnfit(tool) ? tool.With(("outputSchema", default)) : tool);
        return tools.Exists(IsUnfit) ? reply.WithResult(("tools", JsonBytes.Array(fitting))) : reply;
    }
}

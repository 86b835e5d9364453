using System.Diagnostics;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Calls;

/// <summary>
/// W3C trace context. MCP carries it in <c>params._meta</c>, so that it also reaches servers that are not spoken to by HTTP.
/// </summary>
internal static class TraceContext
{
    private const string Parent = "traceparent";
    private const string State = "tracestate";

    public static ActivityContext? In(IHeaderDictionary headers) => Parse(headers.TraceParent, headers.TraceState);

    public static ActivityContext? In(RpcMessage request) =>
        request.MetaAt is null ? null : Parse(request.Meta[Parent].Text, request.Meta[State].Text);

    public static McpCall With(this McpCall call, ActivityContext context) => call with
    {
        Request = call.Request.WithMeta(
            (Parent, JsonBytes.Of($"00-{context.TraceId}-{context.SpanId}-{(int)context.TraceFlags:x2}")),
            (State, JsonBytes.Of(context.TraceState))),
    };

    private static ActivityContext? Parse(string? parent, string? state) =>
        parent is not null && ActivityContext.TryParse(parent, state, isRemote: true, out var context) ? context : null;
}

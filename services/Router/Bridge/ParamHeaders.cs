using Ploinky.Router.Aggregation;
using Ploinky.Router.Calls;
using Ploinky.Router.Links;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Bridge;

/// <summary>
/// A modern server may want arguments repeated in headers, by <c>x-mcp-header</c> in a tool's schema. A legacy client knows nothing of
/// that, so the Router makes them from the body.
/// </summary>
internal sealed class ParamHeaders(Link link)
{
    private const int HeaderMismatch = -32020;

    private volatile Dictionary<string, JsonBytes>? _schemas;

    public static IEnumerable<KeyValuePair<string, string>> Of(JsonBytes schema, JsonBytes value)
    {
        if (McpHeaders.IsToken(schema["x-mcp-header"].Text) && value.Span is [not ((byte)'{' or (byte)'[' or (byte)'n'), ..])
        {
            yield return new(McpHeaders.ParamPrefix + schema["x-mcp-header"].Text, McpHeaders.Encode(value.Text ?? value.ToString()));
        }

        foreach (var header in schema["properties"].Members().SelectMany(property => Of(property.Value, value[property.Name])))
        {
            yield return header;
        }
    }

    /// <summary>A refusal of the headers may mean that the schema has changed, so the tools are listed again for one more try.</summary>
    public async ValueTask<RpcMessage> SendAsync(RpcMessage call, CallOrigin origin, CancellationToken cancellation) =>
        _schemas is { } known && await SendAsync(call, origin, known, cancellation) is { ErrorCode: not HeaderMismatch } reply
            ? reply
            : await SendAsync(call, origin, _schemas = await LearnAsync(cancellation), cancellation);

    private ValueTask<RpcMessage> SendAsync(
        RpcMessage call, CallOrigin origin, Dictionary<string, JsonBytes> schemas, CancellationToken cancellation) => link.SendAsync(
        call,
        schemas.TryGetValue(call.Name ?? "", out var schema)
            ? origin with { ParamHeaders = [.. Of(schema, call.Params["arguments"])] }
            : origin,
        cancellation);

    private async Task<Dictionary<string, JsonBytes>> LearnAsync(CancellationToken cancellation)
    {
        try
        {
            var tools = await ListPages.ReadAsync(
                link.Setup.Route.Name,
                ListKind.Tools,
                request => link.SendAsync(ModernConnection.Dress(request, CallOrigin.Router), CallOrigin.Router, cancellation));
            return tools.Where(tool => tool.Value.Span.IndexOf("x-mcp-header"u8) >= 0)
                .ToDictionary(tool => tool.Key, tool => tool.Value["inputSchema"]);
        }
        catch (GatewayException e) when (e.Failure == Failure.BadReply)
        {
            return [];
        }
    }
}

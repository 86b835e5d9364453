using System.Globalization;
using Ploinky.Router.Calls;
using Ploinky.Router.Policy;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Ambiguity;

/// <summary>Refuses a call whose <c>Mcp-Param-*</c> headers, which go on to the server, say something else than its arguments.</summary>
internal sealed class MirroredHeaders(Offers offers) : ICallStep
{
    /// <summary>A legacy client need not send these. If it does, a proxy in front of the Router may have believed them.</summary>
    public static void CheckLegacy(RpcMessage request, IHeaderDictionary headers)
    {
        if ((string?)headers[McpHeaders.Method] is { } method && method != request.Method)
        {
            throw Mismatch(McpHeaders.Method);
        }

        if ((string?)headers[McpHeaders.Name] is { } name && McpHeaders.NameOf(request) is { } named && McpHeaders.Decode(name) != named)
        {
            throw Mismatch(McpHeaders.Name);
        }
    }

    public ValueTask<RpcMessage> InvokeAsync(McpCall call, CallHandler next, CancellationToken cancellation) =>
        call is { Origin.ParamHeaders.Count: > 0, Tool: not null, Route: not null }
            ? CompareAsync(call, next, cancellation)
            : next(call, cancellation);

    private static GatewayException Mismatch(string header) =>
        new(Failure.HeaderMismatch, $"The {header} header does not match the body.") { Grounds = $"{header} contradicts the body." };

    private static void Compare(JsonBytes schema, JsonBytes value, IReadOnlyList<KeyValuePair<string, string>> headers)
    {
        var mirror = schema["x-mcp-header"].Text is { } name ? McpHeaders.ParamPrefix + name : null;
        if (headers.Any(header => header.Key.Equals(mirror, StringComparison.OrdinalIgnoreCase) && !Says(header.Value, value)))
        {
            throw Mismatch(mirror!);
        }

        foreach (var property in schema["properties"].Members())
        {
            Compare(property.Value, value[property.Name], headers);
        }
    }

    private static bool Says(string header, JsonBytes value) => McpHeaders.Decode(header) is { } text && !value.IsMissing
        && (text == (value.Text ?? value.ToString()) || (NumberIn(text) is { } number && number == NumberIn(value.ToString())));

    private static decimal? NumberIn(string text) =>
        decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) ? number : null;

    private async ValueTask<RpcMessage> CompareAsync(McpCall call, CallHandler next, CancellationToken cancellation)
    {
        var definition = await offers.DefinitionAsync(call.Route!, call.Rules.Tools.OriginalOf(call.Tool!)!, cancellation);
        Compare(definition["inputSchema"], call.Request.Params["arguments"], call.Origin.ParamHeaders);
        return await next(call, cancellation);
    }
}

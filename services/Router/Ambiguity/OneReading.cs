using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using Ploinky.Router.Aggregation;
using Ploinky.Router.Authorization;
using Ploinky.Router.Calls;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Ambiguity;

/// <summary>
/// Refuses a body that a server could read otherwise than the Router does. Parsers differ over which of two equal keys counts, and
/// Go's and .NET's can match a key in any case.
/// </summary>
internal sealed class OneReading : ICallStep
{
    private static readonly JsonDocumentOptions Strict = new() { AllowDuplicateProperties = false, MaxDepth = int.MaxValue };
    private static readonly string[] Envelope = ["jsonrpc", "id", "method", "params"];
    private static readonly string[] Parameters = ["name", "arguments", "_meta", "uri", "ref", "task"];
    private static readonly string[] Reference = ["type", "name", "uri"];
    private static readonly string[] Methods =
        ["tools/call", "prompts/get", "resources/read", "resources/subscribe", .. ListKind.All.Select(kind => kind.Method)];

    public ValueTask<RpcMessage> InvokeAsync(McpCall call, CallHandler next, CancellationToken cancellation)
    {
        try
        {
            Check(call.Request);
        }
        catch (Exception e) when (e is JsonException or InvalidOperationException)
        {
            throw Refusal($"The message repeats a key, or has one that is not Unicode: {e.Message}");
        }

        return next(call, cancellation);
    }

    private static void Check(RpcMessage request)
    {
        using var document = JsonDocument.Parse(request.Bytes, Strict);
        CheckSpelling(request.Method!, Methods);
        CheckKeys(document.RootElement, Envelope);
        if (document.RootElement.TryGetProperty("params"u8, out var parameters))
        {
            CheckKeys(parameters, Parameters);
            if (!request.IsCall && parameters.TryGetProperty("ref"u8, out var reference) && reference.ValueKind == JsonValueKind.Object)
            {
                CheckKeys(reference, Reference);
            }

            // Some servers would parse a string, and find arguments that no policy saw.
            if (request.IsCall && parameters.TryGetProperty("arguments"u8, out var arguments)
                && arguments.ValueKind is not (JsonValueKind.Object or JsonValueKind.Null))
            {
                throw new GatewayException(Failure.InvalidParams, "params.arguments must be an object.");
            }
        }
    }

    private static void CheckKeys(JsonElement owner, string[] known)
    {
        foreach (var member in owner.EnumerateObject())
        {
            // Nearly every key is plain lower case, and is passed without making a string of it.
            var written = JsonMarshal.GetRawUtf8PropertyName(member);
            if (!Ascii.IsValid(written) || written.ContainsAnyInRange((byte)'A', (byte)'\\'))
            {
                CheckSpelling(member.Name, known);
            }
        }
    }

    private static void CheckSpelling(string given, string[] known)
    {
        if (!known.Contains(given) && Array.Find(known, name => ArgumentAttributes.AreAlike(given.Trim(), name)) is { } meant)
        {
            throw Refusal($"A server might read \"{given}\" as \"{meant}\". Spell it so, or leave it out.");
        }
    }

    private static GatewayException Refusal(string message) => new(Failure.InvalidRequest, message) { Grounds = message };
}

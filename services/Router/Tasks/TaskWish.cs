using System.Text.Json;
using Ploinky.Router.Calls;
using Ploinky.Router.Rpc;
using Ploinky.ServiceDefaults.Tasks;

namespace Ploinky.Router.Tasks;

/// <summary>The form in which a caller is told of its task.</summary>
internal enum TaskForm
{
    /// <summary>An ordinary result with <c>metadata.taskId</c>.</summary>
    Metadata,

    /// <summary>The tasks of MCP 2025-11-25.</summary>
    Mcp,

    /// <summary>The extension that took their place.</summary>
    Extension,
}

/// <summary>What a <c>tools/call</c> says about running as a task.</summary>
/// <param name="IsAsked">Whether the caller wants a task even of a tool that is not asynchronous.</param>
internal sealed record TaskWish(bool IsAsked, TaskForm Form, int? TimeoutMs = null, string? IdempotencyKey = null)
{
    /// <summary>In a call's <c>_meta</c>, asks for a task. It may hold <c>timeoutMs</c> and <c>idempotencyKey</c>.</summary>
    public const string Meta = "ploinky/task";

    private static readonly TaskWish None = new(IsAsked: false, TaskForm.Metadata);

    public static TaskWish Of(RpcMessage call, ClientProfile client)
    {
        // Most calls cannot hold the word, even escaped, and are not parsed again.
        var bytes = call.Bytes.Span;
        if (bytes.IndexOf("task"u8) < 0 && bytes.IndexOf("\\u006"u8) < 0 && bytes.IndexOf("\\u007"u8) < 0)
        {
            return None;
        }

        using var document = JsonDocument.Parse(call.Bytes[call.ParamsAt!.Value], new() { MaxDepth = TaskJson.MaxDepth });
        var task = client.Era == Era.Legacy ? document.RootElement.Member("task") : null;
        var options = document.RootElement.Member("_meta")?.Member(Meta);
        return new(
            task is not null || options is not null,
            task is not null ? TaskForm.Mcp : TasksExtension.IsDeclaredBy(client) ? TaskForm.Extension : TaskForm.Metadata,
            TimeoutIn(options?.Member("timeoutMs")),
            KeyIn(options?.Member("idempotencyKey")));
    }

    /// <summary>The parameters of the call that will run the task, without what only concerned this exchange.</summary>
    public static RawJson ParamsToStore(RawJson parameters)
    {
        var meta = parameters["_meta"] is { IsObject: true } given ? given.Without(IsOfThisExchange) : RawJson.EmptyObject;
        var rest = parameters.Without(member => member.NameEquals("task") || member.NameEquals("_meta") || member.NameEquals("agent"));
        return meta == RawJson.EmptyObject ? rest : rest.With("_meta", meta);
    }

    private static bool IsOfThisExchange(JsonProperty member) =>
        member.Name is Meta or "progressToken" or "router" or "traceparent" or "tracestate"
        || member.Name.StartsWith("io.modelcontextprotocol/", StringComparison.Ordinal);

    private static int? TimeoutIn(JsonElement? given) => given switch
    {
        null => null,
        _ when given.Value.AsNumber() is >= 1 and <= int.MaxValue and var number && double.IsInteger(number) => (int)number,
        _ => throw new GatewayException(Failure.InvalidParams, $"timeoutMs must be a whole number from 1 to {int.MaxValue}."),
    };

    private static string? KeyIn(JsonElement? given) => given switch
    {
        null => null,
        _ when given.Value.AsText() is { Length: > 0 and <= 255 } key => key,
        _ => throw new GatewayException(Failure.InvalidParams, "An idempotency key must be text of 1 to 255 characters."),
    };
}

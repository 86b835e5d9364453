using System.Text.Json;
using Ploinky.Core.Tools;

namespace Ploinky.TaskQueue.Lifecycle;

internal enum Ending
{
    Completed,
    Failed,

    /// <summary>The call never reached the workload, so it was no attempt.</summary>
    NotSent,

    /// <summary>The Router wants the admin's approval first.</summary>
    Held,

    /// <summary>The call may have had its effect, and no answer came.</summary>
    Interrupted,
}

/// <summary>How one run ended.</summary>
internal sealed record Outcome(Ending Ending, string? Error = null)
{
    private const int RouterError = -32000;
    private const int MostCharacters = 2000;

    public RawJson? Result { get; init; }

    public RawJson? RpcError { get; init; }

    public int? ExitCode { get; init; }

    public RawJson? Stdout { get; init; }

    public RawJson? Stderr { get; init; }

    public static Outcome OfResult(JsonElement result)
    {
        var command = result.Member("_meta")?.Member(ToolConfig.CommandMeta);
        var failed = result.Member("isError")?.ValueKind == JsonValueKind.True;
        return new(failed ? Ending.Failed : Ending.Completed, failed ? ErrorIn(result) : null)
        {
            Result = command is null ? RawJson.Of(result) : WithoutCommand(result),
            ExitCode = (int?)command?.Member("exitCode")?.AsNumber(),
            Stdout = RawJson.Of(command?.Member("stdout")),
            Stderr = RawJson.Of(command?.Member("stderr")),
        };
    }

    public static Outcome OfError(JsonElement error)
    {
        var message = Shorten(error.Member("message")?.AsText() ?? "The call failed.");
        return (error.Member("code")?.AsNumber(), error.Member("data")?.Member("reason")?.AsText()) switch
        {
            (RouterError, "unavailable" or "unknown_workload") => new(Ending.NotSent, message),
            (RouterError, "needs_approval") => new(Ending.Held, message),
            (RouterError, "interrupted") => new(Ending.Interrupted, message),
            _ => new(Ending.Failed, message) { RpcError = RawJson.Of(error) },
        };
    }

    /// <summary>For text that every list shows. The whole of it stays in the output.</summary>
    public static string Shorten(string text) =>
        text.Length <= MostCharacters ? text : $"{text[..(MostCharacters - (char.IsLowSurrogate(text[MostCharacters]) ? 1 : 0))]}…";

    private static string ErrorIn(JsonElement result)
    {
        const string Prefix = "MCP error -32603: ";
        var texts = result.Member("content") is { ValueKind: JsonValueKind.Array } content
            ? content.EnumerateArray().Select(item => item.Member("text")?.AsText()).OfType<string>()
            : [];
        var text = string.Join('\n', texts);
        return text is "" ? "The tool failed." : Shorten(text.StartsWith(Prefix, StringComparison.Ordinal) ? text[Prefix.Length..] : text);
    }

    /// <summary>The result as an ordinary call would have got it.</summary>
    private static RawJson WithoutCommand(JsonElement result)
    {
        var meta = result.GetProperty("_meta");
        var rest = meta.GetPropertyCount() == 1 ? null : RawJson.Of(meta)!.With(ToolConfig.CommandMeta, null);
        return RawJson.Of(result)!.With("_meta", rest);
    }
}

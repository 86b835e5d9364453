using System.Text.Json.Serialization;
using Ploinky.Soplang.Syntax;

namespace Ploinky.Soplang.Compilation;

/// <summary>How one variable is computed: a statement with its brackets lifted out and its names resolved.</summary>
internal sealed record Definition(string Command, Argument[] Arguments)
{
    public const string Assign = "assign";

    /// <summary>The command behind <c>$object.member</c>.</summary>
    public const string Member = "chainAlias";

    /// <summary>The command of a variable that only keeps what it was given.</summary>
    public const string Result = "blockResult";

    public VariableId? Receiver { get; init; }

    public VariableId[]? Awaited { get; init; }

    public Guard Guard { get; init; }

    public bool Forced { get; init; }

    public bool Debug { get; init; }

    public string? Body { get; init; }

    /// <summary>The prefixes of enclosing expansions that define commands of their own, innermost first.</summary>
    public string[]? CommandScopes { get; init; }

    /// <summary>For a statement without an output, what identifies it when lines move.</summary>
    public string? Identity { get; init; }

    public Place Place { get; init; }

    [JsonIgnore]
    public bool IsMacro => Command == "macro" && Body is not null;

    [JsonIgnore]
    public bool IsFunction => Receiver is null && (Command is "def" or "define" || (Command == "jsdef" && Body is not null));

    [JsonIgnore]
    public bool IsCommand => IsMacro || IsFunction;

    [JsonIgnore]
    public bool IsMember => this is { Command: Member, Receiver: null, Arguments: [{ Text: null }, { Text: not null }] };

    /// <summary>Only a constant can be overwritten.</summary>
    [JsonIgnore]
    public bool IsConstant => Receiver is null && Command is Assign or Result && Arguments.All(argument => argument.Text is not null);

    /// <summary>Whether both compute the same thing, wherever they stand.</summary>
    public bool Means(Definition other) =>
        (Command, Receiver, Guard, Forced, Debug, Body)
            == (other.Command, other.Receiver, other.Guard, other.Forced, other.Debug, other.Body)
        && Arguments.AsSpan().SequenceEqual(other.Arguments)
        && Awaited.AsSpan().SequenceEqual(other.Awaited)
        && CommandScopes.AsSpan().SequenceEqual(other.CommandScopes);
}

/// <summary>A literal <paramref name="Text"/> or, without one, the value of <paramref name="Variable"/>.</summary>
/// <param name="Variable">Beside a text, the variable that this word means if a command takes it as a name.</param>
internal readonly record struct Argument(string? Text, VariableId? Variable = null)
{
    public static Argument ValueOf(VariableId variable) => new(null, variable);
}

/// <param name="Line">Counted from 1 in its block.</param>
internal readonly record struct Place(string? ChapterId, string? ParagraphId, int Line);

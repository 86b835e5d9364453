namespace Ploinky.Soplang.Syntax;

/// <summary>One parsed block of commands.</summary>
internal sealed record Script(IReadOnlyList<Statement> Statements, IReadOnlyList<SyntaxProblem> Problems);

/// <param name="RejectsRest">Whether the rest of the block was lost with it. Otherwise only its line was.</param>
internal sealed record SyntaxProblem(int Line, string Cause, bool RejectsRest = false);

/// <summary>When a command is not run.</summary>
internal enum Guard
{
    Never,

    /// <summary><c>?command</c>: an argument is empty, null or without value.</summary>
    OnEmpty,

    /// <summary><c>object.?method</c>: the object or an argument is without value.</summary>
    OnNone,
}

internal sealed record Statement(int Line, string? Output, string Command, IReadOnlyList<Term> Arguments)
{
    /// <summary>The variable before the dot in <c>object.method</c>.</summary>
    public string? Receiver { get; init; }

    public IReadOnlyList<Term> Awaited { get; init; } = [];

    public Guard Guard { get; init; }

    public bool Forced { get; init; }

    public bool Debug { get; init; }

    /// <summary>The lines up to <c>end</c>.</summary>
    public string? Body { get; init; }

    /// <summary>The action before this one in an <c>agent</c> block.</summary>
    public Statement? Follows { get; init; }

    /// <summary>The command as it was typed, such as <c>?:=</c>.</summary>
    public ReadOnlyMemory<char> WrittenCommand { get; init; }

    /// <summary>What was typed after the command.</summary>
    public ReadOnlyMemory<char> WrittenArguments { get; init; }
}

internal abstract record Term;

internal sealed record Literal(string Text) : Term;

internal sealed record Reference(string Name) : Term;

/// <summary><c>[ command arguments ]</c></summary>
internal sealed record Inline(Statement Statement) : Term;

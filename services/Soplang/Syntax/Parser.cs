namespace Ploinky.Soplang.Syntax;

/// <summary>Reads a block of commands: statements, comments, and the forms that run to an <c>end</c> line.</summary>
internal sealed class Parser
{
    private readonly Lexer _lexer;
    private readonly List<SyntaxProblem> _problems = [];
    private bool _rejected;

    private Parser(string code, int firstLine) => _lexer = new Lexer(code, firstLine);

    [Flags]
    private enum Within
    {
        Nothing = 0,
        Macro = 1,
        Agent = 2,
    }

    public static Script Parse(string code, int firstLine = 1)
    {
        var parser = new Parser(code, firstLine);
        return new Script(parser.ReadStatements(Within.Nothing), parser._problems);
    }

    private bool AtEndLine => _lexer.Peek().Equals("end", StringComparison.OrdinalIgnoreCase);

    /// <summary>Stops at the end of the text or, inside a form, before its <c>end</c>.</summary>
    private List<Statement> ReadStatements(Within within)
    {
        List<Statement> statements = [];
        while (!_lexer.AtEnd && !_rejected && !(within != Within.Nothing && AtEndLine))
        {
            switch (ReadStatement())
            {
                case { Output: not null, Receiver: null, Command: "macro" or "jsdef" or "form" or "prompt" } opener:
                    statements.AddRange(ReadBody(opener, within));
                    break;
                case { Command: "agent", Arguments: [_, Literal { Text: "do" }] } opener when !within.HasFlag(Within.Agent):
                    statements.AddRange(ReadAgentBlock(opener, within));
                    break;
                case { } statement:
                    statements.Add(statement);
                    break;
            }
        }

        return statements;
    }

    private Statement? ReadStatement()
    {
        var line = _lexer.Line;
        if (_lexer.Peek() is [] or ['#', ..] or ['/', '/', ..])
        {
            _lexer.SkipLine();
            return null;
        }

        if (_lexer.ReadTokens() is not { } tokens)
        {
            Report(new SyntaxProblem(line, "A quote is never closed."));
            return null;
        }

        var reader = new StatementReader(tokens, _lexer.Text, line);
        var statement = reader.Read();
        if (reader.Problem is { } problem)
        {
            Report(problem);
        }

        return statement;
    }

    private Statement[] ReadBody(Statement opener, Within within)
    {
        if (within != Within.Nothing)
        {
            Report(new SyntaxProblem(opener.Line, $"A {opener.Command} cannot be defined inside another body."));
            return [];
        }

        var start = _lexer.Position;
        if (opener.Command == "macro")
        {
            // Parsed, not just skipped, because text between backticks may hold a line that says "end".
            ReadStatements(Within.Macro);
        }

        while (!_lexer.AtEnd && !AtEndLine)
        {
            _lexer.SkipLine();
        }

        var body = _lexer.Text[start..Math.Max(start, _lexer.Position - 1)];
        body = opener.Command == "macro" ? body : string.Join('\n', body.Split('\n', StringSplitOptions.TrimEntries));
        return Close(opener) ? [opener with { Body = body }] : [];
    }

    /// <summary>Each <c>action</c> becomes a <c>call</c> that waits for the one before it. The block's output is the last one's.</summary>
    private List<Statement> ReadAgentBlock(Statement opener, Within within)
    {
        var statements = ReadStatements(within | Within.Agent);
        var last = statements.FindLastIndex(IsAction);
        Statement? previous = null;
        for (var i = 0; i <= last; i++)
        {
            if (statements[i] is var action && IsAction(action))
            {
                statements[i] = previous = action with
                {
                    Output = action.Output ?? (i == last ? opener.Output : null),
                    Command = "call",
                    Arguments = [opener.Arguments[0], .. action.Arguments],
                    Awaited = [.. opener.Awaited, .. action.Awaited],
                    Forced = opener.Forced || action.Forced,
                    Follows = previous,
                };
            }
        }

        if (opener.Output is not null && previous?.Output is { } result && result != opener.Output)
        {
            statements.Add(opener with { Command = "alias", Arguments = [new Literal(result)] });
        }

        return Close(opener) ? statements : [];

        static bool IsAction(Statement statement) => statement is { Command: "action", Receiver: null };
    }

    private bool Close(Statement opener)
    {
        if (_lexer.AtEnd && !_rejected)
        {
            Report(new SyntaxProblem(opener.Line, $"This {opener.Command} has no 'end' line.", RejectsRest: true));
        }

        _lexer.SkipLine();
        return !_rejected;
    }

    private void Report(SyntaxProblem problem)
    {
        _problems.Add(problem);
        _rejected |= problem.RejectsRest;
    }
}

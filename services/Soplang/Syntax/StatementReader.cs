namespace Ploinky.Soplang.Syntax;

/// <summary>Makes a statement of one line's tokens.</summary>
internal sealed class StatementReader(List<Token> tokens, string text, int line)
{
    private const int MaxNesting = 32;

    /// <summary>Why <see cref="Read()"/> gave nothing.</summary>
    public SyntaxProblem? Problem { get; private set; }

    public Statement? Read() => Read(0, tokens.Count, PairBrackets());

    private Statement? Read(int start, int end, Dictionary<int, int>? pairs)
    {
        string? output = null;
        Token? command = null;
        List<Term> arguments = [];
        List<Term>? awaited = null;
        var (debug, assigns) = (false, false);
        for (var i = start; i < end; i++)
        {
            var token = tokens[i];
            if (token.Kind == TokenKind.Output)
            {
                if (output is not null)
                {
                    return Refuse($"A statement has one output, but this one has '@{output}' and '@{token.Text}'.", rejectsRest: true);
                }

                output = token.Text;
            }
            else if (token is { IsLiteral: true, Text: "#" or "#debug" })
            {
                debug |= token.Text == "#debug";
            }
            else if (command is null)
            {
                command = token;
                assigns = text.AsSpan(token.Start..token.End).EndsWith(":=");
            }
            else if (!assigns && token is { Kind: TokenKind.Word, Text: ":=" })
            {
                // A line's first := names the command even where it is an argument, as in "set.map := suffix".
                (awaited ?? arguments).Add(new Literal("assign"));
                assigns = true;
            }
            else if (token is { IsLiteral: true, Text: "await" })
            {
                awaited ??= [];
            }
            else if (pairs is not null && pairs.TryGetValue(i, out var close))
            {
                if (Read(i + 1, close, pairs) is not { } inner)
                {
                    return null;
                }

                (awaited ?? arguments).Add(new Inline(inner));
                i = close;
            }
            else
            {
                (awaited ?? arguments).Add(token.Kind == TokenKind.Reference ? new Reference(token.Text) : new Literal(token.Text));
            }
        }

        if (output?.Contains(":=", StringComparison.Ordinal) == true)
        {
            return Refuse("':=' needs a space before it.");
        }

        if (command is not { IsLiteral: true } word)
        {
            return Refuse(command is null ? "The statement has no command." : "A command must be a plain word.");
        }

        var (receiver, name, guard, forced) = SplitCommand(word.Text);
        return new Statement(line, output, name, arguments)
        {
            Receiver = receiver,
            Guard = guard,
            Forced = forced,
            Awaited = awaited ?? (IReadOnlyList<Term>)[],
            Debug = debug,
            WrittenCommand = text.AsMemory(word.Start..word.End),
            WrittenArguments = text.AsMemory(word.End..tokens[end - 1].End).Trim(),
        };
    }

    private static (string? Receiver, string Name, Guard Guard, bool Forced) SplitCommand(string word)
    {
        var name = word.Trim('?', '!');
        var forced = word.Contains('!');
        var guard = word.Count('?') > name.Count('?') ? Guard.OnEmpty : Guard.Never;
        if (name.Count('.') != 1 || name.Split('.') is not [[_, ..] receiver, [_, ..] method])
        {
            return (null, name, guard, forced);
        }

        return (receiver, method.TrimStart('?', '!'), guard == Guard.Never && method.Contains('?') ? Guard.OnNone : guard, forced);
    }

    /// <summary>Where each <c>[</c> closes. A bracket without a partner, like an empty pair, is plain text.</summary>
    private Dictionary<int, int>? PairBrackets()
    {
        Dictionary<int, int>? pairs = null;
        Stack<int>? open = null;
        for (var i = 0; i < tokens.Count; i++)
        {
            if (tokens[i].Kind == TokenKind.Open)
            {
                (open ??= []).Push(i);
            }
            else if (tokens[i].Kind == TokenKind.Close && open is { Count: > 0 } && open.Pop() is var start)
            {
                if (i > start + 1 && open.Count < MaxNesting)
                {
                    (pairs ??= [])[start] = i;
                }
            }
        }

        return pairs;
    }

    private Statement? Refuse(string cause, bool rejectsRest = false)
    {
        Problem = new SyntaxProblem(line, cause, rejectsRest);
        return null;
    }
}

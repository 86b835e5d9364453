using System.Buffers;
using System.Text;
using System.Text.RegularExpressions;

namespace Ploinky.Soplang.Syntax;

internal enum TokenKind
{
    Word,
    Quoted,
    Output,
    Reference,
    Open,
    Close,
}

/// <param name="Start">Offset in the block's text, as is <paramref name="End"/>.</param>
internal readonly record struct Token(TokenKind Kind, string Text, int Start, int End)
{
    public bool IsLiteral => Kind is TokenKind.Word or TokenKind.Quoted;
}

/// <summary>Reads a block line by line. Every call moves forward, so parsing ends on any input.</summary>
internal sealed partial class Lexer(string text, int firstLine)
{
    private static readonly SearchValues<char> WordEnds = SearchValues.Create(" \t\n\"'`[]");

    public string Text { get; } = text.Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n');

    public int Position { get; private set; }

    public int Line { get; private set; } = firstLine;

    public bool AtEnd => Position >= Text.Length;

    /// <summary>The rest of the current line, trimmed.</summary>
    public ReadOnlySpan<char> Peek() => Text.AsSpan(Position, EndOfLine() - Position).Trim();

    public void SkipLine()
    {
        Position = Math.Min(EndOfLine() + 1, Text.Length);
        Line++;
    }

    /// <summary>The tokens of one statement, or null if a quote in it is never closed.</summary>
    public List<Token>? ReadTokens()
    {
        var tokens = new List<Token>(8);
        Position += Text.AsSpan(Position).Length - Text.AsSpan(Position).TrimStart().Length;
        var expectsCommand = true;
        while (!AtEnd && Text[Position] != '\n')
        {
            if (Text[Position] is ' ' or '\t')
            {
                Position++;
            }
            else if (ReadToken(expectsCommand) is { } token)
            {
                tokens.Add(token);
                Position = token.End;
                expectsCommand = token.Kind == TokenKind.Open || (expectsCommand && token.Kind == TokenKind.Output);
            }
            else
            {
                SkipLine();
                return null;
            }
        }

        SkipLine();
        tokens.RemoveAll(token => token is { Kind: TokenKind.Word, Text: "" });
        return tokens;
    }

    private Token? ReadToken(bool expectsCommand) => Text[Position] switch
    {
        '"' or '\'' => ReadQuoted(),
        '`' => ReadBackticks(),
        '[' => new Token(TokenKind.Open, "[", Position, Position + 1),
        ']' => new Token(TokenKind.Close, "]", Position, Position + 1),
        _ => ReadWord(expectsCommand),
    };

    private Token? ReadQuoted()
    {
        var rest = Text.AsSpan(Position + 1);
        var length = rest.IndexOfAny(Text[Position], '\n');
        return length < 0 || rest[length] == '\n'
            ? null
            : new Token(TokenKind.Quoted, PercentEscapes.Decode(rest[..length].ToString()), Position, Position + length + 2);
    }

    private Token? ReadBackticks()
    {
        var literal = new StringBuilder();
        for (var i = Position + 1; i < Text.Length; i++)
        {
            if (Text[i] == '`')
            {
                Line += Text.AsSpan(Position, i - Position).Count('\n');
                return new Token(TokenKind.Quoted, literal.ToString(), Position, i + 1);
            }

            literal.Append(Text.AsSpan(i) is ['\\', '`', ..] ? Text[++i] : Text[i]);
        }

        return null;
    }

    private Token ReadWord(bool expectsCommand)
    {
        var end = Position;
        do
        {
            // A backtick after a backslash belongs to the word.
            end += Text[end] == '`' ? 1 : 0;
            end = Text.AsSpan(end).IndexOfAny(WordEnds) is var length and >= 0 ? end + length : Text.Length;
        }
        while (Text.AsSpan(end - 1) is ['\\', '`', ..]);

        // The one word that a quote does not end, because the quote is part of its JSON.
        if (Text.AsSpan(Position, end - Position) is "sop:string:" && JsonString().Match(Text, end) is { Success: true } json)
        {
            end += json.Length;
        }

        var word = Text.AsSpan(Position, end - Position);
        word = end == Text.Length || Text[end] == '\n' ? word.TrimEnd() : word;
        return word switch
        {
            ['@', _, ..] => new Token(TokenKind.Output, word[1..].ToString(), Position, end),
            ['$' or '%', ..] => new Token(TokenKind.Reference, word[1..].ToString(), Position, end),
            _ when expectsCommand && word.IndexOf(":=") is var at and >= 0 =>
                new Token(TokenKind.Word, string.Concat(word[..at], "assign"), Position, Position + at + 2),
            _ => new Token(TokenKind.Word, word.ToString().Replace("\\`", "`", StringComparison.Ordinal), Position, end),
        };
    }

    private int EndOfLine() => Text.IndexOf('\n', Position) is var end and >= 0 ? end : Text.Length;

    [GeneratedRegex(@"\G""(?:[^""\\\n]|\\.)*""")]
    private static partial Regex JsonString();
}

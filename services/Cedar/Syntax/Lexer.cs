using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace Ploinky.Cedar.Syntax;

internal enum TokenKind
{
    Word,
    Number,
    String,
    Symbol,
    End,
}

/// <param name="Text">As it was written, so a string has its quotes.</param>
internal readonly record struct Token(TokenKind Kind, string Text, int Position);

internal static partial class Lexer
{
    // The groups are in the order of TokenKind. With none, it is space or a comment.
    [GeneratedRegex(
        """\G(?:\s+|//[^\r\n]*|([A-Za-z_][A-Za-z0-9_]*)|([0-9]+)|("(?>[^"\\]+|\\.)*")"""
        + """|(::|[=!<>]=|&&|\|\||[-+*!<>.,;:@()\[\]{}]))""")]
    private static partial Regex Next { get; }

    [GeneratedRegex(@"\G\\(?:x([0-7][0-9a-fA-F])|u\{((?:[0-9a-fA-F]_*){1,6})\}|([nrt0\\'""*]))")]
    private static partial Regex Escape { get; }

    public static List<Token> Read(string source)
    {
        List<Token> tokens = [];
        for (var position = 0; position < source.Length;)
        {
            var match = Next.Match(source, position);
            if (!match.Success)
            {
                throw CedarSyntaxException.At(source, position, Complaint(source[position]));
            }

            if (match.Groups.Values.Skip(1).ToList().FindIndex(group => group.Success) is >= 0 and var kind)
            {
                tokens.Add(new((TokenKind)kind, match.Value, position));
            }

            position += match.Length;
        }

        return [.. tokens, new(TokenKind.End, "", source.Length)];
    }

    /// <summary>A string's text. A pattern's comes in the pieces around its wildcards.</summary>
    public static List<string> Unescape(string source, Token token, bool isPattern)
    {
        List<string> pieces = [];
        var piece = new StringBuilder();
        for (int at = token.Position + 1, end = token.Position + token.Text.Length - 1; at < end;)
        {
            var escape = source[at] == '\\' ? Escape.Match(source, at) : null;
            var isStar = escape?.Value == @"\*";
            var text = escape is null ? source[at].ToString() : TextOf(escape);
            if (text is null || (isStar && !isPattern) || source[at] == '\r')
            {
                throw CedarSyntaxException.At(source, at, @"This is not a valid escape. Write a backslash as \\, and a return as \r.");
            }

            if (isPattern && text == "*" && !isStar)
            {
                pieces.Add(piece.ToString());
                piece.Clear();
            }
            else
            {
                piece.Append(text);
            }

            at += escape?.Length ?? 1;
        }

        return [.. pieces, piece.ToString()];
    }

    private static string? TextOf(Match escape) => escape.Groups[3].Value switch
    {
        _ when !escape.Success => null,
        "n" => "\n",
        "r" => "\r",
        "t" => "\t",
        "0" => "\0",
        "" => (escape.Groups[1].Value + escape.Groups[2].Value).Replace("_", "", StringComparison.Ordinal) is var hex
            && Rune.TryCreate(int.Parse(hex, NumberStyles.HexNumber, CultureInfo.InvariantCulture), out var rune) ? rune.ToString() : null,
        var itself => itself,
    };

    private static string Complaint(char stray) => stray switch
    {
        '"' => "This string is never closed.",
        '\'' or '“' or '”' => "A string takes straight double quotes.",
        '=' => "Compare with '==', not '='.",
        '?' => "Templates, with slots such as ?principal, are not supported.",
        '/' or '%' => "Cedar has no division, and its comments start with //.",
        _ => $"'{stray}' (U+{(int)stray:X4}) has no meaning here.",
    };
}

using System.Text.RegularExpressions;

namespace Ploinky.Workflows.Templates;

/// <summary>Text as it stands or, with <paramref name="Tokens"/>, what one pair of double braces holds.</summary>
internal sealed record Piece(string Text, Queue<string>? Tokens = null);

internal static partial class Lexer
{
    private const string Field = @"(?:\.[\p{L}_]\w*(?:-\w+)*)";
    private const string Operand = $$"""
        "(?:[^"\\\n]|\\.)*"|`[^`]*`|-?[0-9]+(?:\.[0-9]+)?|[$]\w*{{Field}}*|\){{Field}}*|{{Field}}+|\.|[A-Za-z_]\w*
        """;

    [GeneratedRegex($@"\G\s*(?<token>[(|,]|:=|(?>{Operand})(?=[\s)|,:}}]))")]
    private static partial Regex Token { get; }

    [GeneratedRegex(@"\G\{\{(?<trim>-\s)?(?<comment>\s*/\*(?s:.*?)\*/)?")]
    private static partial Regex Opening { get; }

    [GeneratedRegex(@"\G(?:\s+-\}\}\s*|\s*\}\})")]
    private static partial Regex Closing { get; }

    /// <exception cref="WorkflowException">An action is not closed, or holds something that is no token.</exception>
    public static Queue<Piece> Split(string source)
    {
        Queue<Piece> pieces = [];
        for (var at = 0; at < source.Length;)
        {
            var start = source.IndexOf("{{", at, StringComparison.Ordinal);
            var opening = start < 0 ? Match.Empty : Opening.Match(source, start);
            var text = start < 0 ? source[at..] : opening.Groups["trim"].Success ? source[at..start].TrimEnd() : source[at..start];
            if (text.Length > 0)
            {
                pieces.Enqueue(new(text));
            }

            if (start < 0)
            {
                break;
            }

            at = start + opening.Length;
            var tokens = ReadAction(source, ref at);
            if (!opening.Groups["comment"].Success || tokens.Count > 0)
            {
                pieces.Enqueue(new(source[start..at].TrimEnd(), tokens));
            }
        }

        return pieces;
    }

    private static Queue<string> ReadAction(string source, ref int at)
    {
        Queue<string> tokens = [];
        Match closing;
        while (!(closing = Closing.Match(source, at)).Success)
        {
            var token = Token.Match(source, at);
            tokens.Enqueue(token.Success ? token.Groups["token"].Value : throw Unreadable(source[at..].TrimStart()));
            at += token.Length;
        }

        at += closing.Length;
        return tokens;
    }

    private static WorkflowException Unreadable(string rest) => new(rest switch
    {
        _ when !rest.Contains("}}", StringComparison.Ordinal) => "{{ is not closed.",
        ['=' or '!' or '<' or '>' or '&', ..] => "There are no operators. Write a function first, as in {{eq .params.a \"b\"}}.",
        ['\'', ..] => "Text goes in double quotes.",
        _ => $"\"{rest[..Math.Min(rest.IndexOf("}}", StringComparison.Ordinal), 40)]}\" cannot be read.",
    });
}

using System.Globalization;

namespace Ploinky.Testing;

/// <summary>Damages one of a language's examples, the same way for the same seed.</summary>
/// <param name="tokens">Pieces of the language. In one that nests, <c>…</c> stands for what it holds, as in <c>(…)</c>.</param>
internal sealed class Mutator(int seed, string[] examples, string[] tokens)
{
    /// <summary>In a token that is repeated, this becomes the number of the repeat, so that names differ.</summary>
    private const string Counter = "№";

    private static readonly string[] Odd =
    [
        "\0", "\r", "\n", "\r\n", "\t", " ", "\v", "\u001A", "\u007F", "\u0085", "\u00A0", "\u2028", "\u200B", "\u202E", "\uFEFF",
        "\uFFFF", "\uD800", "\uDC00", "😀", "e\u0301", "İ", "ß", "٣", "“", "\\", "\"", @"\ud800", @"\u0000", "-0", "1e999",
        "9223372036854775808",
    ];

    private readonly Random _random = new(seed);

    /// <param name="stretch">About how many characters its last change adds, as a repeat or a nest. 0 leaves that to chance.</param>
    public string Damage(int stretch)
    {
        var text = Pick(examples);
        for (var changes = 1 + _random.Next(_random.Next(6) + 1); changes > 0; changes--)
        {
            var start = _random.Next(text.Length + 1);
            var end = Math.Min(text.Length, start + _random.Next(1 << _random.Next(7)));
            var (before, chosen, after) = (text[..start], text[start..end], text[end..]);
            var length = changes == 1 ? stretch : 0;
            text = (changes == 1 && stretch > 0 ? _random.Next(17, 20) : _random.Next(20)) switch
            {
                < 6 => before + Nest(Pick(tokens), chosen, 1) + after,
                < 8 => before + Nest(Pick(tokens), "", 1) + after,
                < 11 => before + Pick(Odd) + chosen + after,
                < 14 => before + after,
                < 16 => before + Slice(Pick(examples)) + after,
                < 17 => before,
                < 18 => before + Nest(chosen, "", Times(chosen, length)) + after,
                _ => before + Run(chosen, length) + after,
            };
        }

        return text;
    }

    private static string Nest(string token, string inner, int times)
    {
        var (open, close) = token.Split('…', 2) is [var first, var second] ? (first, second) : (token, "");
        var opened = Enumerable.Range(0, times).Select(n => open.Replace(Counter, n.ToString(CultureInfo.InvariantCulture)));
        return string.Concat([.. opened, inner, .. Enumerable.Repeat(close, times)]);
    }

    private string Run(string inner, int length)
    {
        var token = _random.Next(6) == 0 ? Pick(Odd) : Pick(tokens);
        return Nest(token, inner, Times(token, length));
    }

    /// <summary>Without a length: mostly a few, often around the depths at which parsers stop, and now and then thousands.</summary>
    private int Times(string piece, int length) => _random.Next(100) switch
    {
        _ when length > 0 => length / (piece.Length + 1),
        0 => 5_000 / (piece.Length + 1),
        < 30 => _random.Next(130),
        _ => _random.Next(2, 5),
    };

    private string Slice(string text)
    {
        var start = _random.Next(text.Length);
        return text[start.._random.Next(start, text.Length + 1)];
    }

    private string Pick(string[] choices) => choices[_random.Next(choices.Length)];
}

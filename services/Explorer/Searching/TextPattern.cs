using System.Buffers;
using System.Text.RegularExpressions;
using Ploinky.Core;
using Ploinky.Explorer.Text;

namespace Ploinky.Explorer.Searching;

/// <summary>A match in a text. Lines and columns count from 1.</summary>
/// <param name="Index">Which match of its line it is, from 0.</param>
/// <param name="LineRange">Its line in the text, without the line end.</param>
internal readonly record struct Hit(int Line, int Column, int Index, int Length, Range LineRange)
{
    public int Start => LineRange.Start.Value + Column - 1;
}

/// <summary>What search_text and replace_text look for.</summary>
internal sealed partial class TextPattern
{
    private readonly Regex _regex;
    private readonly SearchValues<string>? _literal;

    public TextPattern(string query, bool caseSensitive, bool useRegex, bool wholeWord, TimeSpan timeout)
    {
        if (query.Contains('\n'))
        {
            throw new PloinkyException("The query holds a line break, but text is matched within one line.");
        }

        var comparison = caseSensitive ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase;
        _literal = useRegex ? null : SearchValues.Create([query], comparison);
        var pattern = useRegex ? query : Regex.Escape(query);
        var options = RegexOptions.CultureInvariant | (caseSensitive ? RegexOptions.None : RegexOptions.IgnoreCase);
        try
        {
            // Parsed alone first, so that the error is about what the caller wrote.
            _ = new Regex(pattern, options);
            _regex = new(
                wholeWord ? $@"(?<!\w)(?:{pattern})(?!\w)" : pattern, useRegex ? options | RegexOptions.Compiled : options, timeout);
        }
        catch (ArgumentException e)
        {
            throw new PloinkyException($"Invalid regex pattern: {e.Message}");
        }
    }

    /// <summary>The first <paramref name="most"/> matches.</summary>
    public IReadOnlyList<Hit> Find(ReadOnlySpan<char> text, int most, CancellationToken cancellation)
    {
        // Most files do not have a literal at all, and one vectorised pass over the whole text shows it.
        if (_literal is not null && !text.ContainsAny(_literal))
        {
            return [];
        }

        List<Hit> hits = [];
        var terminator = LineEnds.Terminator(text);
        for (int start = 0, number = 1; start < text.Length && hits.Count < most; number++)
        {
            cancellation.ThrowIfCancellationRequested();
            var next = text[start..].IndexOf(terminator) is >= 0 and var length ? start + length : text.Length;
            var line = start..(next > start && text[next - 1] == '\r' ? next - 1 : next);
            var index = 0;
            foreach (var match in _regex.EnumerateMatches(text[line]))
            {
                hits.Add(new(number, match.Index + 1, index++, match.Length, line));
                if (hits.Count == most)
                {
                    break;
                }
            }

            start = next + 1;
        }

        return hits;
    }

    /// <summary>
    /// What replaces a hit in its line. Only a regular expression expands <c>$1</c>, <c>$&amp;</c> and <c>$&lt;name&gt;</c>.
    /// </summary>
    public string Expand(string replacement, string line, Hit hit) => _literal is not null
        ? replacement
        : _regex.Match(line, hit.Column - 1).Result(JavaScriptDollars().Replace(replacement, InDotNet));

    // JavaScript writes a named group as $<name>, and gives $_ and $+ no meaning.
    [GeneratedRegex(@"\$(?:\$|<(?<name>\w+)>|[_+])")]
    private static partial Regex JavaScriptDollars();

    private static string InDotNet(Match dollar) =>
        dollar.Groups["name"].Success ? $"${{{dollar.Groups["name"]}}}" : dollar.Value == "$$" ? "$$" : "$" + dollar.Value;
}

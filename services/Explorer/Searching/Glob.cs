using System.Text;
using System.Text.RegularExpressions;
using Ploinky.Core;
using Ploinky.Explorer.Paths;

namespace Ploinky.Explorer.Searching;

/// <summary>
/// A pattern for relative paths with <c>*</c>, <c>**</c>, <c>?</c>, <c>[a-z]</c> and <c>{a,b}</c>.
/// One without a slash is tried on the last name alone, so it applies at any depth.
/// </summary>
internal sealed class Glob
{
    private readonly string _pattern;
    private readonly bool _isPath;
    private readonly Regex? _regex;
    private readonly Glob? _decomposed;

    public Glob(string pattern)
        : this(pattern, anySpelling: true)
    {
    }

    private Glob(string pattern, bool anySpelling)
    {
        // A set of characters would mean something else once its members are taken apart.
        if (anySpelling && !Ascii.IsValid(pattern) && !pattern.Contains('['))
        {
            _decomposed = new(UnicodeNames.Decompose(pattern), anySpelling: false);
        }

        _isPath = pattern.TrimEnd('/').Contains('/');
        _pattern = (pattern.StartsWith("./", StringComparison.Ordinal) ? pattern[2..] : pattern).Trim('/');
        try
        {
            _regex = HasWildcards(pattern)
                ? new($"^(?:{Translate(_pattern)})\\z", RegexOptions.NonBacktracking | RegexOptions.Singleline)
                : null;
        }
        catch (Exception e) when (e is ArgumentException or NotSupportedException)
        {
            throw new PloinkyException($"Invalid glob pattern: {pattern}");
        }
    }

    /// <summary>Whether it ends in <c>/**</c>, and so takes in all that a folder holds.</summary>
    public bool IsOpenEnded => _pattern.EndsWith("/**", StringComparison.Ordinal);

    public static bool HasWildcards(string pattern) => pattern.AsSpan().ContainsAny("*?[{");

    /// <summary>A name such as <c>[id].tsx</c> also matches itself.</summary>
    public bool Matches(string relativePath)
    {
        var subject = relativePath.AsSpan(_isPath ? 0 : relativePath.LastIndexOf('/') + 1);
        return subject.SequenceEqual(_pattern) || _regex?.IsMatch(subject) == true
            || (!Ascii.IsValid(subject) && _decomposed?.Matches(UnicodeNames.Decompose(relativePath)) == true);
    }

    private static string Translate(string glob)
    {
        var regex = new StringBuilder();
        var braces = 0;
        for (var at = 0; at < glob.Length; at++)
        {
            var startsName = at == 0 || glob[at - 1] == '/' || (braces > 0 && glob[at - 1] is '{' or ',');
            var (part, length) = glob.AsSpan(at) switch
            {
                ['*', '*', '/', ..] when startsName => ("(?:.*/)?", 3),
                ['*', '*'] or ['*', '*', ',' or '}', ..] when startsName => (".*", 2),
                ['*', ..] => ("[^/]*", 1),
                ['?', ..] => (@"(?:[\uD800-\uDBFF].|[^/])", 1),
                ['[', '!' or '^', _, .. var rest] when rest.IndexOf(']') is >= 0 and var end =>
                    ($"[^/{Set(glob.Substring(at + 2, end + 1))}]", end + 4),
                ['[', _, .. var rest] when rest.IndexOf(']') is >= 0 and var end => ($"[{Set(glob.Substring(at + 1, end + 1))}]", end + 3),
                ['{', .. var rest] when rest.Count('}') > braces => ("(?:", 1),
                [',', ..] when braces > 0 => ("|", 1),
                ['}', ..] when braces > 0 => (")", 1),
                ['\\', var escaped, ..] => (Regex.Escape($"{escaped}"), 2),
                _ => (Regex.Escape($"{glob[at]}"), 1),
            };
            braces += part == "(?:" ? 1 : part == ")" ? -1 : 0;
            regex.Append(part);
            at += length - 1;
        }

        return regex.ToString();
    }

    private static string Set(string members) =>
        string.Concat(members.Select((c, i) => c == '-' && i > 0 && i < members.Length - 1 ? "-" : $"\\u{(int)c:X4}"));
}

/// <summary>What a walk leaves out.</summary>
internal sealed class Exclusions(IEnumerable<string>? patterns)
{
    private readonly Glob[] _globs = [.. (patterns ?? []).Select(pattern => new Glob(pattern))];

    public bool Cover(string relativePath, bool isFolder)
    {
        foreach (var glob in _globs)
        {
            if (glob.Matches(relativePath) || (isFolder && glob.IsOpenEnded && glob.Matches(relativePath + "/")))
            {
                return true;
            }
        }

        return false;
    }
}

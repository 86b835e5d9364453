using System.Text.RegularExpressions;

namespace Ploinky.Core.Tools;

/// <summary>A resource's URI, in which <c>{name}</c> stands for one path segment and <c>{+name}</c> for any text.</summary>
public sealed partial class UriTemplate
{
    private readonly string[] _names;
    private readonly Lazy<Regex> _pattern;

    public UriTemplate(string text)
    {
        Text = text;

        // Split keeps what the groups captured, so the parts run: literal, operator, name, literal...
        var parts = Expression.Split(text);
        _names = [.. parts.Where((_, index) => index % 3 == 2)];
        var pattern = string.Concat(parts.Select((part, index) => (index % 3, part) switch
        {
            (0, _) => Regex.Escape(part),
            (1, "") => "([^/?#]+)",
            (1, "?" or "&") => @"(?:[?&].*)?()",
            (1, "/" or ".") => $"{Regex.Escape(part)}(.+)",
            (1, _) => "(.+)",
            _ => "",
        }));
        _pattern = new(() => new($@"\A{pattern}\z", RegexOptions.NonBacktracking));
    }

    public string Text { get; }

    public bool HasVariables => _names.Length > 0;

    [GeneratedRegex(@"\{([+#/.?&]?)([^{}]+)\}")]
    private static partial Regex Expression { get; }

    /// <summary>The decoded value of each path variable, or null if the URI does not fit.</summary>
    public Dictionary<string, string>? Match(string uri)
    {
        if (!HasVariables)
        {
            return uri == Text ? [] : null;
        }

        if (_pattern.Value.Match(uri) is not { Success: true } match)
        {
            return null;
        }

        var values = new Dictionary<string, string>();
        foreach (var (index, name) in _names.Index().Where(variable => match.Groups[variable.Index + 1].Length > 0))
        {
            values[name] = Uri.UnescapeDataString(match.Groups[index + 1].Value);
        }

        return values;
    }
}

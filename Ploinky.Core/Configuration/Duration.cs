using System.Globalization;
using System.Text.RegularExpressions;
using Ploinky.Core.Files;

namespace Ploinky.Core.Configuration;

/// <summary>Lengths of time as ToolHive's files write them: <c>500ms</c>, <c>90s</c>, <c>1h30m</c>.</summary>
public static partial class Duration
{
    /// <summary>What a timer can wait for.</summary>
    private static readonly TimeSpan Longest = TimeSpan.FromDays(45);

    [GeneratedRegex(@"\A(?:([0-9]+(?:\.[0-9]+)?)(ms|s|m|h))+\z")]
    private static partial Regex Parts { get; }

    public static TimeSpan? Parse(string text)
    {
        var match = Parts.Match(text);
        var seconds = match.Groups[1].Captures.Zip(match.Groups[2].Captures, (number, unit) =>
            double.Parse(number.Value, CultureInfo.InvariantCulture) * unit.Value switch { "ms" => 0.001, "s" => 1, "m" => 60, _ => 3600 })
            .Sum();
        return (match.Success || text == "0") && seconds <= Longest.TotalSeconds ? TimeSpan.FromSeconds(seconds) : null;
    }

    public static TimeSpan AsDuration(this ConfigNode node) =>
        Parse(node.AsScalar()) ?? throw node.Error($"must be a time such as 30s, 5m or 2h, of at most 45 days, not \"{node.Scalar}\".");
}

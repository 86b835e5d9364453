using System.Text;
using System.Text.RegularExpressions;

namespace Ploinky.ServiceDefaults.Lines;

/// <summary>A reply that cannot be parsed, or is too large to keep, still has a caller who must not wait for it for ever.</summary>
public static partial class BrokenMessages
{
    /// <summary>How much of each end <see cref="IdOf"/> looks at.</summary>
    public const int EndBytes = 100;

    [GeneratedRegex("""\A\s*\{\s*(?:"jsonrpc"\s*:\s*"2\.0"\s*,\s*)?"id"\s*:\s*([0-9]{1,18})\s*,(?!.*"method")""")]
    private static partial Regex IdFirst { get; }

    [GeneratedRegex(""",\s*"id"\s*:\s*([0-9]{1,18})\s*(?:,\s*"jsonrpc"\s*:\s*"2\.0"\s*)?\}\s*\z""")]
    private static partial Regex IdLast { get; }

    /// <summary>Servers write a reply's id either first or last.</summary>
    public static long? IdOf(ReadOnlySpan<byte> message)
    {
        var head = Encoding.UTF8.GetString(message[..Math.Min(message.Length, EndBytes)]);
        var match = IdFirst.Match(head) is { Success: true } first ? first
            : head.Contains("\"method\"", StringComparison.Ordinal) ? Match.Empty
            : IdLast.Match(Encoding.UTF8.GetString(message[Math.Max(0, message.Length - EndBytes)..]));
        return match.Success ? long.Parse(match.Groups[1].ValueSpan, provider: null) : null;
    }
}

using System.Globalization;

namespace Ploinky.Core.Configuration;

/// <summary>An upper bound together with the setting that changes it, so that every refusal can name both.</summary>
public sealed record Limit(string Setting, long Value, string Unit)
{
    public const long MiB = 1024 * 1024;

    public static Limit Message { get; } = new("PLOINKY_MAX_MESSAGE_BYTES", 32 * MiB, "bytes");

    public static Limit JsonDepth { get; } = new("PLOINKY_MAX_JSON_DEPTH", 64, "levels");

    public static Limit ToolOutput { get; } = new("PLOINKY_MAX_OUTPUT_BYTES", 32 * MiB, "bytes");

    public static Limit ConfigFile { get; } = new("PLOINKY_MAX_CONFIG_BYTES", MiB, "bytes");

    /// <summary>This limit with the value that the user set, if any.</summary>
    public Limit From(Func<string, string?> settings)
    {
        var text = settings(Setting);
        if (string.IsNullOrWhiteSpace(text))
        {
            return this;
        }

        return long.TryParse(text, CultureInfo.InvariantCulture, out var value) && value > 0
            ? this with { Value = value }
            : throw new PloinkyException($"{Setting} must be a positive whole number of {Unit}, not '{text}'.");
    }

    /// <summary>The sentence that refuses <paramref name="subject"/>, such as "The message".</summary>
    public string ExceededBy(string subject) =>
        string.Create(CultureInfo.InvariantCulture, $"{subject} is over the limit of {Value:N0} {Unit}. Set {Setting} to raise it.");
}

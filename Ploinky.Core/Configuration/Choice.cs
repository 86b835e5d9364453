namespace Ploinky.Core.Configuration;

/// <summary>Reads a setting that takes one of a few words.</summary>
public static class Choice
{
    public static T Read<T>(Func<string, string?> settings, string name, T whenUnset)
        where T : struct, Enum
    {
        var text = settings(name)?.Trim();
        if (string.IsNullOrEmpty(text))
        {
            return whenUnset;
        }

        var words = Enum.GetNames<T>();
        return words.Contains(text, StringComparer.OrdinalIgnoreCase)
            ? Enum.Parse<T>(text, ignoreCase: true)
            : throw new PloinkyException($"{name} must be one of {string.Join(", ", words).ToLowerInvariant()}, not '{text}'.");
    }
}

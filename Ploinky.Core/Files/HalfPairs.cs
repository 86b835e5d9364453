using System.Globalization;
using System.Runtime.InteropServices;
using System.Text.Json;

namespace Ploinky.Core.Files;

/// <summary>
/// JSON lets an escape spell half of a surrogate pair, and .NET throws when it decodes or even compares such a string. Looking first
/// spares an exception for each one, and a message can hold millions.
/// </summary>
public static class HalfPairs
{
    /// <param name="written">What stands between the quotes of a valid JSON string.</param>
    public static bool AreIn(ReadOnlySpan<byte> written)
    {
        var needsLow = false;
        while (written.IndexOf((byte)'\\') is >= 0 and var at)
        {
            var isUnit = written[at + 1] == 'u';
            var unit = isUnit ? (char)int.Parse(written.Slice(at + 2, 4), NumberStyles.HexNumber, CultureInfo.InvariantCulture) : '\0';
            if (needsLow != char.IsLowSurrogate(unit) || (needsLow && at > 0))
            {
                return true;
            }

            needsLow = char.IsHighSurrogate(unit);
            written = written[(at + (isUnit ? 6 : 2))..];
        }

        return needsLow;
    }

    /// <summary>An object's last member of that name, whatever its other names hold. The default element if there is none.</summary>
    public static JsonElement FindMember(JsonElement owner, string name)
    {
        try
        {
            return owner.TryGetProperty(name, out var member) ? member : default;
        }
        catch (InvalidOperationException)
        {
            return owner.EnumerateObject()
                .LastOrDefault(one => !AreIn(JsonMarshal.GetRawUtf8PropertyName(one)) && one.NameEquals(name)).Value;
        }
    }
}

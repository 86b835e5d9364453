using System.Globalization;
using System.Text.RegularExpressions;
using Ploinky.Cedar.Values;

namespace Ploinky.Cedar.Extensions;

/// <param name="Milliseconds">Since 1970, in UTC.</param>
internal sealed partial record DateTimeValue(long Milliseconds) : CedarValue
{
    private const int DaysIn400Years = 146_097;

    public long TimeOfDay => ((Milliseconds % TimeSpan.MillisecondsPerDay) + TimeSpan.MillisecondsPerDay) % TimeSpan.MillisecondsPerDay;

    internal override string Kind => "a datetime";

    [GeneratedRegex(
        @"\A([0-9]{4})-(0[1-9]|1[0-2])-([0-9]{2})"
        + @"(?:T([01][0-9]|2[0-3]):([0-5][0-9]):([0-5][0-9])(?:\.([0-9]{3}))?(?:Z|([-+])([01][0-9]|2[0-3])([0-5][0-9])))?\z")]
    private static partial Regex Form { get; }

    public static CedarValue Checked(Int128 value) => LongValue.Fits(value) ? new DateTimeValue((long)value) : NoValue.Overflow;

    public static CedarValue Parse(string text)
    {
        var match = Form.Match(text);
        int Part(int group) => match.Groups[group].Success ? int.Parse(match.Groups[group].ValueSpan, CultureInfo.InvariantCulture) : 0;

        // Cedar has a year 0 and .NET has none, but the calendar repeats every 400 years.
        var (year, daysBack) = Part(1) == 0 ? (400, DaysIn400Years) : (Part(1), 0);
        if (!match.Success || Part(3) < 1 || Part(3) > DateTime.DaysInMonth(year, Part(2)))
        {
            return Invalid($"\"{text}\" is not a datetime such as 2030-01-31 or 2030-01-31T08:00:00Z.");
        }

        var offset = ((Part(9) * 60) + Part(10)) * (match.Groups[8].Value == "-" ? -1 : 1);
        var local = new DateTimeOffset(year, Part(2), Part(3), Part(4), Part(5), Part(6), Part(7), TimeSpan.Zero);
        return new DateTimeValue(
            local.ToUnixTimeMilliseconds() - (daysBack * TimeSpan.MillisecondsPerDay) - (offset * TimeSpan.MillisecondsPerMinute));
    }
}

internal sealed partial record DurationValue(long Milliseconds) : CedarValue
{
    private static readonly long[] Units =
        [TimeSpan.MillisecondsPerDay, TimeSpan.MillisecondsPerHour, TimeSpan.MillisecondsPerMinute, TimeSpan.MillisecondsPerSecond, 1];

    internal override string Kind => "a duration";

    [GeneratedRegex(@"\A-?(?=[0-9])(?:([0-9]+)d)?(?:([0-9]+)h)?(?:([0-9]+)m)?(?:([0-9]+)s)?(?:([0-9]+)ms)?\z")]
    private static partial Regex Form { get; }

    public static CedarValue Checked(Int128 value) => LongValue.Fits(value) ? new DurationValue((long)value) : NoValue.Overflow;

    public static CedarValue Parse(string text)
    {
        if (Form.Match(text) is not { Success: true, Groups: var parts })
        {
            return Invalid($"\"{text}\" is not a duration such as 90s or 1d12h.");
        }

        Int128 total = 0;
        for (var unit = 0; unit < Units.Length; unit++)
        {
            if (!ulong.TryParse($"0{parts[unit + 1].Value}", CultureInfo.InvariantCulture, out var count))
            {
                return NoValue.Overflow;
            }

            total += (Int128)count * Units[unit];
        }

        return Checked(text[0] == '-' ? -total : total);
    }
}

using System.Globalization;
using System.Text.RegularExpressions;
using Ploinky.Cedar.Values;

namespace Ploinky.Cedar.Extensions;

internal sealed partial record DecimalValue(long TenThousandths) : CedarValue
{
    internal override string Kind => "a decimal";

    [GeneratedRegex(@"\A(-?[0-9]+)\.([0-9]{1,4})\z")]
    private static partial Regex Form { get; }

    public static CedarValue Parse(string text) =>
        Form.Match(text) is { Success: true, Groups: var parts }
        && long.TryParse(parts[1].Value + parts[2].Value.PadRight(4, '0'), CultureInfo.InvariantCulture, out var scaled)
            ? new DecimalValue(scaled)
            : Invalid($"\"{text}\" is not a decimal with one to four places that fits in 64 bits.");
}

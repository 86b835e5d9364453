using System.Buffers.Binary;
using System.Globalization;
using System.Net;
using System.Text.RegularExpressions;
using Ploinky.Cedar.Values;

namespace Ploinky.Cedar.Extensions;

/// <summary>An address or a range of them.</summary>
/// <param name="Bits">The address from the highest bit down, so that a prefix means the same for both versions.</param>
internal sealed partial record IpValue(bool IsV4, UInt128 Bits, int Prefix) : CedarValue
{
    private static readonly IpValue[] Loopback = [(IpValue)Parse("127.0.0.0/8"), (IpValue)Parse("::1")];
    private static readonly IpValue[] Multicast = [(IpValue)Parse("224.0.0.0/4"), (IpValue)Parse("ff00::/8")];

    public bool IsLoopback => Loopback.Any(IsInRange);

    public bool IsMulticast => Multicast.Any(IsInRange);

    internal override string Kind => "an IP address";

    // Narrower than IPAddress, which also takes octal, short forms, zones and IPv4 inside IPv6.
    [GeneratedRegex(@"\A((?:(?:0|[1-9][0-9]{0,2})\.){3}(?:0|[1-9][0-9]{0,2})|[0-9a-fA-F]*:[0-9a-fA-F:]+)(?:/(0|[1-9][0-9]{0,2}))?\z")]
    private static partial Regex Form { get; }

    public static CedarValue Parse(string text)
    {
        Span<byte> bytes = stackalloc byte[16];
        if (Form.Match(text) is { Success: true, Groups: var parts }
            && IPAddress.TryParse(parts[1].ValueSpan, out var address)
            && address.TryWriteBytes(bytes, out var length)
            && (parts[2].Success ? int.Parse(parts[2].ValueSpan, CultureInfo.InvariantCulture) : 8 * length) is var prefix
            && prefix <= 8 * length)
        {
            return new IpValue(length == 4, BinaryPrimitives.ReadUInt128BigEndian(bytes), prefix);
        }

        return Invalid($"\"{text}\" is not an IP address or range.");
    }

    public bool IsInRange(IpValue range) =>
        IsV4 == range.IsV4 && Prefix >= range.Prefix && (int)UInt128.LeadingZeroCount(Bits ^ range.Bits) >= range.Prefix;
}

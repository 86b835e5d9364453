using System.Globalization;

namespace Ploinky.BlobStore.Downloads;

/// <summary>The part of a blob that a <c>Range</c> header selects (RFC 9110, section 14). An empty one cannot be satisfied.</summary>
internal readonly record struct ByteRange(long Start, long Length)
{
    private const string Unit = "bytes=";

    /// <summary>Null when the header is to be ignored: another unit, bad syntax, or several parts, for which the whole is sent.</summary>
    public static ByteRange? Select(string header, long size)
    {
        if (!header.StartsWith(Unit, StringComparison.OrdinalIgnoreCase))
        {
            return null;
        }

        var specs = header[Unit.Length..].Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        var ranges = specs.Select(spec => Parse(spec, size)).ToList();
        return ranges.Count == 0 || ranges.Contains(null) ? null : ranges.FindAll(range => range?.Length > 0) switch
        {
            [] => new ByteRange(0, 0),
            [var only] => only,
            _ => null,
        };
    }

    private static ByteRange? Parse(string spec, long size) => spec.Split('-') switch
    {
        // The end of an empty blob is satisfiable, but no Content-Range can describe it.
        ["", var count] when Number(count) is { } suffix =>
            size == 0 && suffix > 0 ? null : new ByteRange(size - Math.Min(suffix, size), Math.Min(suffix, size)),
        [var from, var to] when Number(from) is { } first && (to == "" ? long.MaxValue : Number(to)) is { } last && first <= last =>
            new ByteRange(first, first < size ? Math.Min(last, size - 1) - first + 1 : 0),
        _ => null,
    };

    private static long? Number(string digits) => digits.Length == 0 || !digits.All(char.IsAsciiDigit)
        ? null
        : long.TryParse(digits, CultureInfo.InvariantCulture, out var value) ? value : long.MaxValue;
}

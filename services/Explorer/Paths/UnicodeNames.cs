using System.Collections.Frozen;
using System.Globalization;
using System.Text;
using Ploinky.Core;

namespace Ploinky.Explorer.Paths;

/// <summary>Canonical equivalence of names. The services run without ICU, where <see cref="string.Normalize()"/> changes nothing.</summary>
internal static class UnicodeNames
{
    private const int FirstSyllable = 0xAC00;
    private const int LastSyllable = 0xD7A3;
    private const int Vowels = 21;
    private const int Endings = 28;

    private static readonly FrozenDictionary<int, (int Class, int[] Parts)> Table = ReadTable().ToFrozenDictionary();

    /// <summary>The one of <paramref name="names"/> that is another spelling of <paramref name="wanted"/>.</summary>
    public static string? Pick(string wanted, IEnumerable<string> names)
    {
        var form = Decompose(wanted);
        return names.Where(name => !Ascii.IsValid(name) && Decompose(name) == form).ToList() switch
        {
            [] => null,
            [var only] => only,
            _ => throw new PloinkyException(
                $"Several entries are spelt like \"{wanted}\". Use the name exactly as list_directory gives it."),
        };
    }

    /// <summary>Normalization form D.</summary>
    public static string Decompose(string name)
    {
        if (Ascii.IsValid(name))
        {
            return name;
        }

        List<int> points = [];
        foreach (var point in name.EnumerateRunes().SelectMany(rune => PartsOf(rune.Value)))
        {
            // Marks on one letter are sorted by their class.
            var (at, order) = (points.Count, ClassOf(point));
            while (order > 0 && at > 0 && ClassOf(points[at - 1]) > order)
            {
                at--;
            }

            points.Insert(at, point);
        }

        return string.Concat(points.Select(char.ConvertFromUtf32));
    }

    private static int ClassOf(int point) => Table.GetValueOrDefault(point).Class;

    private static int[] PartsOf(int point)
    {
        if (point is < FirstSyllable or > LastSyllable)
        {
            return Table.GetValueOrDefault(point).Parts is [_, ..] parts ? parts : [point];
        }

        var (open, ending) = Math.DivRem(point - FirstSyllable, Endings);
        var (lead, vowel) = Math.DivRem(open, Vowels);
        return ending == 0 ? [0x1100 + lead, 0x1161 + vowel] : [0x1100 + lead, 0x1161 + vowel, 0x11A7 + ending];
    }

    private static IEnumerable<KeyValuePair<int, (int, int[])>> ReadTable()
    {
        using var reader = new StreamReader(typeof(UnicodeNames).Assembly.GetManifestResourceStream("decompositions.txt")!);
        return
            from line in reader.ReadToEnd().Split('\n')
            where !line.StartsWith('#')
            from entry in line.Split(' ', StringSplitOptions.RemoveEmptyEntries)
            let numbers = entry.Split(',').Select(hex => int.Parse(hex, NumberStyles.HexNumber, CultureInfo.InvariantCulture)).ToArray()
            select KeyValuePair.Create(numbers[0], (numbers[1], numbers[2..]));
    }
}

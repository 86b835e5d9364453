namespace Ploinky.Core.Names;

public static class NearNames
{
    /// <summary>" Did you mean a or b?", or nothing if no name is near.</summary>
    public static string Hint(string given, IEnumerable<string> names)
    {
        var near = names.Distinct()
            .Select(name => (Name: name, Distance: Distance(given.ToLowerInvariant(), name.ToLowerInvariant())))
            .Where(other => other.Distance <= Math.Max(1, given.Length / 3)
                || (given.Length > 2 && other.Name.Contains(given, StringComparison.OrdinalIgnoreCase)))
            .OrderBy(other => other.Distance).Take(3).Select(other => $"'{other.Name}'").ToList();
        return near.Count == 0 ? "" : $" Did you mean {string.Join(" or ", near)}?";
    }

    /// <summary>The fewest insertions, deletions, replacements and swaps of neighbours that turn one into the other.</summary>
    private static int Distance(string a, string b)
    {
        int[] beforeLast = [], last = [.. Enumerable.Range(0, b.Length + 1)];
        for (var i = 1; i <= a.Length; i++)
        {
            var row = new int[b.Length + 1];
            row[0] = i;
            for (var j = 1; j <= b.Length; j++)
            {
                row[j] = Math.Min(Math.Min(row[j - 1], last[j]) + 1, last[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1));
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                {
                    row[j] = Math.Min(row[j], beforeLast[j - 2] + 1);
                }
            }

            (beforeLast, last) = (last, row);
        }

        return last[^1];
    }
}

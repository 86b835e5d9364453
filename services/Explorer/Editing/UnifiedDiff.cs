using System.Text;
using DiffPlex;
using DiffPlex.Chunkers;
using DiffPlex.Model;

namespace Ploinky.Explorer.Editing;

internal static class UnifiedDiff
{
    private const int Context = 4;

    // Comparing costs the square of the changed lines. Past this many, they are shown as one block.
    private const int MostChangedLines = 10_000;

    /// <summary>The diff of two texts with LF line ends, in a Markdown fence that nothing inside can close.</summary>
    public static string Fenced(string path, string before, string after)
    {
        var (old, @new) = (Lines(before), Lines(after));
        var diff = new StringBuilder($"Index: {path}\n{new string('=', 67)}\n--- {path}\toriginal\n+++ {path}\tmodified\n");
        var blocks = Compare(old, @new);
        for (int first = 0, next = 1; first < blocks.Count; next++)
        {
            if (next == blocks.Count || blocks[next].DeleteStartA - EndOf(blocks[next - 1]) > 2 * Context)
            {
                AppendHunk(diff, blocks[first..next], old, @new);
                first = next;
            }
        }

        var text = diff.ToString();
        var (longest, run) = (2, 0);
        foreach (var character in text)
        {
            run = character == '`' ? run + 1 : 0;
            longest = Math.Max(longest, run);
        }

        var fence = new string('`', longest + 1);
        return $"{fence}diff\n{text}{fence}\n\n";
    }

    private static List<DiffBlock> Compare(string[] old, string[] @new)
    {
        var head = old.AsSpan().CommonPrefixLength(@new);
        var tail = 0;
        while (head + tail < Math.Min(old.Length, @new.Length) && old[^(tail + 1)] == @new[^(tail + 1)])
        {
            tail++;
        }

        var (removed, added) = (old[head..^tail], @new[head..^tail]);
        if (removed.Except(added).Count() + added.Except(removed).Count() + Math.Abs(removed.Length - added.Length) > MostChangedLines)
        {
            return [new(head, removed.Length, head, added.Length)];
        }

        var result = Differ.Instance.CreateDiffs(
            string.Concat(removed), string.Concat(added), false, false, new CustomFunctionChunker(Lines));
        return result.DiffBlocks
            .Select(block => new DiffBlock(head + block.DeleteStartA, block.DeleteCountA, head + block.InsertStartB, block.InsertCountB))
            .ToList();
    }

    private static void AppendHunk(StringBuilder diff, List<DiffBlock> blocks, string[] old, string[] @new)
    {
        var at = Math.Max(0, blocks[0].DeleteStartA - Context);
        var end = Math.Min(old.Length, EndOf(blocks[^1]) + Context);
        var growth = blocks.Sum(block => block.InsertCountB - block.DeleteCountA);
        diff.Append("@@ -").Append(Range(at, end - at))
            .Append(" +").Append(Range(at + blocks[0].InsertStartB - blocks[0].DeleteStartA, end - at + growth)).Append(" @@\n");
        foreach (var block in blocks)
        {
            AppendLines(diff, ' ', old.AsSpan(at..block.DeleteStartA));
            AppendLines(diff, '-', old.AsSpan(block.DeleteStartA, block.DeleteCountA));
            AppendLines(diff, '+', @new.AsSpan(block.InsertStartB, block.InsertCountB));
            at = EndOf(block);
        }

        AppendLines(diff, ' ', old.AsSpan(at..end));
    }

    private static void AppendLines(StringBuilder diff, char sign, ReadOnlySpan<string> lines)
    {
        foreach (var line in lines)
        {
            diff.Append(sign).Append(line).Append(line.EndsWith('\n') ? "" : "\n\\ No newline at end of file\n");
        }
    }

    private static string Range(int start, int count) => $"{(count == 0 ? start : start + 1)},{count}";

    private static int EndOf(DiffBlock block) => block.DeleteStartA + block.DeleteCountA;

    /// <summary>Each with its line end, so that a last line that gains or loses one has changed.</summary>
    private static string[] Lines(string text)
    {
        var parts = text.Split('\n');
        return [.. parts.SkipLast(1).Select(line => line + '\n'), .. parts[^1].Length > 0 ? parts[^1..] : []];
    }
}

using System.ComponentModel;
using ModelContextProtocol.Server;
using Ploinky.Explorer.Mcp;
using Ploinky.Explorer.Paths;
using Ploinky.Explorer.Text;
using Ploinky.Explorer.Writing;

namespace Ploinky.Explorer.Editing;

internal sealed class EditTools(Roots roots, PathLocks locks, ChangeFeed changes, ExplorerLimits limits)
{
    [McpServerTool(Name = "edit_file", Destructive = true)]
    [Description("Replaces pieces of a text file, in order and all or none, and returns the diff. Nothing else in the file changes.")]
    public async Task<string> EditFileAsync(
        [Description(Hints.Path)] string path,
        [Description("Each applies to the result of the one before.")] Edit[] edits,
        [Description("Return the diff and write nothing.")] bool dryRun = false,
        [Description(Hints.Encoding)] string? encoding = null,
        CancellationToken cancellation = default)
    {
        var place = roots.ResolveForChange(path);
        string before, after;
        using (await locks.AcquireAsync([place], cancellation))
        {
            var file = place.ReadTextForChange(limits.Read, encoding);
            after = before = file.Text;
            foreach (var edit in edits)
            {
                cancellation.ThrowIfCancellationRequested();
                after = edit.ApplyTo(after);
            }

            var bytes = Encodings.Encode(file with { Text = after });
            if (!dryRun && after != before)
            {
                place.Write(bytes);
                changes.Report(place);
            }
        }

        return UnifiedDiff.Fenced(place.Path, LineEnds.ToLf(before), LineEnds.ToLf(after));
    }
}

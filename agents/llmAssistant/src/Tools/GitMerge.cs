using System.ComponentModel;
using System.Diagnostics;
using System.Text;

namespace Ploinky.LlmAssistant.Tools;

internal static class GitMerge
{
    /// <summary>The merged text, or null if the sides conflict. The exit code decides: any text may look like a marker.</summary>
    public static async Task<string?> TryAsync(string ours, string ancestor, string theirs)
    {
        var folder = Directory.CreateTempSubdirectory("llm-merge-");
        try
        {
            foreach (var (name, text) in new[] { ("ours", ours), ("base", ancestor), ("theirs", theirs) })
            {
                await File.WriteAllTextAsync(Path.Join(folder.FullName, name), text);
            }

            using var git = Start(folder.FullName);
            var complaint = await git.StandardError.ReadToEndAsync();
            await git.WaitForExitAsync();
            return git.ExitCode switch
            {
                // As bytes, so that a byte-order mark stays.
                0 => Encoding.UTF8.GetString(await File.ReadAllBytesAsync(Path.Join(folder.FullName, "ours"))),
                > 0 and <= 127 => null,
                _ => throw new ToolException($"git merge-file failed: {complaint.Trim()}"),
            };
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static Process Start(string folder)
    {
        try
        {
            var start = new ProcessStartInfo("git", ["merge-file", "ours", "base", "theirs"]) { WorkingDirectory = folder };
            start.RedirectStandardError = true;
            return Process.Start(start)!;
        }
        catch (Win32Exception)
        {
            throw new ToolException("Merging needs git, which is not installed where llmAssistant runs.");
        }
    }
}

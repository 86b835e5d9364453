using System.Diagnostics;
using System.Text.RegularExpressions;
using Ploinky.Core.Processes;

namespace Ploinky.Core.Repos;

/// <summary>The git program. No shell is involved, and nothing that a user or a manifest wrote can be read as an option.</summary>
public static partial class Git
{
    // An agent in devel mode can write to its clone, so none of the clone's own hooks is run.
    private static readonly string[] Guards =
        ["-c", "protocol.ext.allow=never", "-c", "core.hooksPath=/dev/null", "-c", "core.fsmonitor=false"];

    [GeneratedRegex(@"(?<=://)[^/@\s]+@")]
    private static partial Regex Credentials { get; }

    [GeneratedRegex(@"\A[\w+.-]+::")]
    private static partial Regex RemoteHelper { get; }

    [GeneratedRegex(@"^\[remote ""origin""\][^\[]*?^\s*url\s*=\s*(.+?)\s*$", RegexOptions.Multiline)]
    private static partial Regex Origin { get; }

    public static string WithoutCredentials(string text) => Credentials.Replace(text, "");

    public static string? OriginOf(string clone) =>
        Path.Join(clone, ".git", "config") is var config && File.Exists(config)
        && Origin.Match(File.ReadAllText(config)) is { Success: true } url
            ? WithoutCredentials(url.Groups[1].Value)
            : null;

    public static Task CloneAsync(string url, string? branch, string into, string from, Feedback feedback, CancellationToken cancellation)
    {
        if (url is "" or ['-', ..] || url.Any(char.IsControl) || RemoteHelper.IsMatch(url))
        {
            throw new PloinkyException($"'{WithoutCredentials(url)}' is not a git URL.");
        }

        string[] options = branch is null ? [] : [$"--branch={branch}"];
        return RunAsync(from, ["clone", "--progress", .. options, "--", url, into], feedback, cancellation);
    }

    /// <summary>A rebasing pull that either succeeds or leaves the clone, and the user's edits in it, as they were.</summary>
    /// <returns>Whether anything came.</returns>
    public static async Task<bool> PullAsync(string clone, Feedback feedback, CancellationToken cancellation)
    {
        Task<string> GitAsync(params string[] arguments) => RunAsync(clone, arguments, feedback, CancellationToken.None);

        var before = await GitAsync("rev-parse", "HEAD");
        try
        {
            await RunAsync(clone, ["pull", "--progress", "--rebase", "--autostash"], feedback, cancellation);
        }
        catch when (Directory.Exists(Path.Join(clone, ".git", "rebase-merge")))
        {
            await GitAsync("rebase", "--abort");
            throw;
        }

        // Git calls it a success when the edits that it put aside do not fit back, and leaves conflict marks in them.
        if (await GitAsync("diff", "--name-only", "--diff-filter=U") is { Length: > 0 } conflicts)
        {
            await GitAsync("reset", "--hard", before);
            await GitAsync("stash", "pop");
            throw new PloinkyException($"Your edits to {conflicts.Replace("\n", ", ")} conflict with the update. Merge them in {clone}.");
        }

        return before != await GitAsync("rev-parse", "HEAD");
    }

    private static async Task<string> RunAsync(string folder, string[] arguments, Feedback feedback, CancellationToken cancellation)
    {
        var start = new ProcessStartInfo("git", [.. Guards, .. arguments]) { WorkingDirectory = folder };
        Array.ForEach(["GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE"], name => start.Environment.Remove(name));

        // A repo that does not exist makes some hosts ask for a password, which would hold up everything else.
        start.Environment.TryAdd("GIT_TERMINAL_PROMPT", "0");
        List<string> lines = [];
        var code = await HostCommand.RunAsync(
            start, line => (line.Contains("% (", StringComparison.Ordinal) ? feedback.Progress : lines.Add)(line), cancellation);
        var complaints = lines.FindAll(line => line.Split(' ')[0] is "fatal:" or "error:" or "CONFLICT");
        return code == 0
            ? string.Join('\n', lines)
            : throw new PloinkyException(
                $"git {arguments[0]} failed. {WithoutCredentials(string.Join(' ', complaints is [] ? lines : complaints))}");
    }
}

using Ploinky.Core.Processes;
using Ploinky.Core.Workloads;

namespace Ploinky.AppHost.Publishing;

/// <summary>An image can be built only from files in the checkout, so each agent's code and install hook are copied there.</summary>
internal static class AgentFolder
{
    private static readonly string[] LeftOut = [".git", ".env", ".secrets", ".ploinky"];

    /// <param name="project">Where the agent's project folder is in its container.</param>
    /// <returns>The folder, from the checkout's root.</returns>
    public static string LayOut(string checkout, string name, WorkloadSpec spec, string project)
    {
        var relative = $"artifacts/agents/{name}";
        var folder = Directory.CreateDirectory(Path.Join(checkout, relative));
        folder.Delete(recursive: true);
        Copy(new(spec.CodePath), Path.Join(folder.FullName, "code"));
        if (spec.Hooks.Install is { } hook)
        {
            var directory = hook.Directory == "/code" ? hook.Directory : project;
            var commands = hook.Commands.Select(command => $"\"$shell\" -lc {Shell.Quote(command)}");
            File.WriteAllLines(
                Path.Join(folder.FullName, "install.sh"),
                ["set -e", "shell=$(command -v bash || echo /bin/sh)", $"mkdir -p {directory} && cd {directory}", .. commands]);
        }

        return relative;
    }

    /// <summary>A link stays a link, so that nothing outside the agent's folder gets into its image.</summary>
    private static void Copy(DirectoryInfo from, string to)
    {
        Directory.CreateDirectory(to);
        foreach (var entry in from.EnumerateFileSystemInfos().Where(entry => !LeftOut.Contains(entry.Name)))
        {
            var copy = Path.Join(to, entry.Name);
            if (entry.LinkTarget is { } target)
            {
                File.CreateSymbolicLink(copy, target);
            }
            else if (entry is DirectoryInfo folder)
            {
                Copy(folder, copy);
            }
            else
            {
                File.Copy(entry.FullName, copy);
            }
        }
    }
}

using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;

namespace Ploinky.Core.Processes;

/// <summary>
/// A process and everything that it started. A descendant can leave its parent and its process group, but it keeps its
/// environment, so on Linux the tree also takes in every process that carries the root's marker variable.
/// </summary>
/// <param name="root">The leader of a process group, or null once it is gone and its id may be someone else's.</param>
/// <param name="marker">A <c>NAME=value</c> that only this tree has in its environment.</param>
public sealed partial class ProcessTree(int? root, string marker)
{
    private const int Sigkill = 9;
    private const int Sigterm = 15;

    private readonly byte[] _marker = Encoding.UTF8.GetBytes(marker + '\0');

    /// <summary>Asks every process to end and, when <paramref name="ended"/> completes or the grace is over, kills what is left.</summary>
    public async Task TerminateAsync(Task ended, TimeSpan grace)
    {
        Send(Sigterm, Members());
        await ended.WaitAsync(grace).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        Kill();
    }

    public void Kill()
    {
        // A process may fork between the look and the signal, so look again until nothing new turns up.
        HashSet<int> killed = [];
        HashSet<int> found;
        do
        {
            found = Members();
            found.ExceptWith(killed);
            Send(Sigkill, found);
            killed.UnionWith(found);
        }
        while (found.Count > 0);
    }

    /// <summary>The ids of the tree's processes. Empty where there is no <c>/proc</c>.</summary>
    public HashSet<int> Members()
    {
        var processes = OperatingSystem.IsLinux() ? Directory.GetDirectories("/proc").Select(Read).OfType<Entry>().ToList() : [];
        var children = processes.ToLookup(process => process.Parent, process => process.Id);
        var pending = new Stack<int>(processes.Where(process => process.IsMarked || process.Group == root).Select(process => process.Id));
        HashSet<int> members = [];
        while (pending.TryPop(out var id))
        {
            if (id != Environment.ProcessId && members.Add(id))
            {
                children[id].ToList().ForEach(pending.Push);
            }
        }

        return members;
    }

    [LibraryImport("libc", EntryPoint = "kill")]
    private static partial int Signal(int id, int signal);

    private void Send(int signal, HashSet<int> members)
    {
        foreach (var id in root is { } group ? members.Prepend(-group) : members)
        {
            _ = Signal(id, signal);
        }
    }

    private Entry? Read(string folder)
    {
        if (!int.TryParse(Path.GetFileName(folder), out var id) || Bytes($"{folder}/stat") is not { Length: > 0 } stat)
        {
            return null;
        }

        // After the program's name, which may hold anything, come the state, the parent and the group.
        var fields = Encoding.ASCII.GetString(stat.AsSpan(stat.AsSpan().LastIndexOf((byte)')') + 2)).Split(' ', 4);
        var isMarked = Bytes($"{folder}/environ").AsSpan().IndexOf(_marker) >= 0;
        return new(id, int.Parse(fields[1], CultureInfo.InvariantCulture), int.Parse(fields[2], CultureInfo.InvariantCulture), isMarked);
    }

    private static byte[] Bytes(string path)
    {
        try
        {
            return File.ReadAllBytes(path);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            // It has ended, or belongs to another user.
            return [];
        }
    }

    private sealed record Entry(int Id, int Parent, int Group, bool IsMarked);
}

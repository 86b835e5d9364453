using System.Text;
using Ploinky.Core;
using Ploinky.Core.Configuration;
using Ploinky.Core.Files;
using Ploinky.Core.Names;
using Ploinky.Core.Workspaces;

namespace Ploinky.Servers.Virtual;

/// <summary>The folder <c>.ploinky/virtual</c>, and a copy of each file as it was when it was last valid.</summary>
internal sealed class VirtualStore(Workspace workspace, Limit limit)
{
    private readonly string _folder = Path.Join(workspace.Home, "virtual");
    private readonly string _copies = Path.Join(workspace.State, "virtual");

    public IReadOnlyList<string> Files => FilesIn(_folder);

    /// <summary>The names that a file holds. One that was never valid holds its own, so that its fault has somewhere to be seen.</summary>
    public static IEnumerable<string> NamesIn(VirtualFile file) =>
        file.Servers is [] ? [Path.GetFileNameWithoutExtension(file.Path)] : file.Servers.Select(server => server.Name);

    public List<VirtualFile> ReadAll() => [.. Files.Select(ReadOrRecall)];

    /// <summary>Keeps what is valid now, for when it no longer is.</summary>
    public void Remember(IReadOnlyList<VirtualFile> files)
    {
        foreach (var file in files.Where(file => file.Fault is null && Recall(file.Path)?.Text != file.Text))
        {
            Directory.CreateDirectory(workspace.StateFile("virtual"));
            AtomicFile.Write(CopyOf(file.Path), Encoding.UTF8.GetBytes(file.Text));
        }

        FilesIn(_copies).Except(files.Select(file => CopyOf(file.Path))).ToList().ForEach(File.Delete);
    }

    /// <summary>Gives each of the source's servers a file of its own, in place of the one that it had.</summary>
    /// <returns>The new files, and what puts the old ones back.</returns>
    public (List<VirtualFile> Files, Action Undo) Add(VirtualFile source)
    {
        using var turn = workspace.Lock();
        var old = ReadAll();
        var extension = source.Path.EndsWith(".json", StringComparison.OrdinalIgnoreCase) ? ".json" : ".yaml";
        var added = source.Servers
            .Select(server => VirtualFile.Parse(
                Path.Join(_folder, server.Name + extension), source.Without(other => other.Name != server.Name)))
            .ToList();
        var names = source.Servers.Select(server => server.Name).ToList();
        var replaced = old.FindAll(file => NamesIn(file).Intersect(names).Any() || added.Exists(one => one.Path == file.Path));
        if (replaced.Find(file => NamesIn(file).Except(names).Any()) is { } shared)
        {
            throw new PloinkyException(
                $"{shared.Path} is in the way, and defines {string.Join(", ", NamesIn(shared))}. Edit that file instead.");
        }

        var before = replaced.ToDictionary(file => file.Path, file => File.ReadAllBytes(file.Path));
        var after = added.ToDictionary(file => file.Path, file => Encoding.UTF8.GetBytes(file.Text));
        Replace(before, after);
        return (added, Undo);

        void Undo()
        {
            Replace(after, before);

            // The copies may hold what was just taken back, and the files that are back may not be valid.
            var inForce = replaced.Where(file => file.Servers is not []).Select(file => file with { Fault = null });
            Remember([.. inForce.UnionBy(ReadAll(), file => file.Path)]);
        }
    }

    /// <summary>Takes a server out of its file, and removes a file that has no other.</summary>
    public void Remove(string name)
    {
        using var turn = workspace.Lock();
        var files = ReadAll();
        var file = files.Find(one => NamesIn(one).Contains(name))
            ?? throw new UnknownNameException("virtual server", name, files.SelectMany(NamesIn));
        if (file.Servers.Count <= 1)
        {
            File.Delete(file.Path);
            Remember(ReadAll());
            return;
        }

        AtomicFile.Write(file.Path, Encoding.UTF8.GetBytes(file.Fault is null
            ? file.Without(server => server.Name == name)
            : throw new PloinkyException($"Its file defines other servers too, and has to be mended first. {file.Fault}")));
    }

    private static List<string> FilesIn(string folder) => !Directory.Exists(folder) ? [] :
    [
        .. Directory.GetFiles(folder)
            .Where(path => Path.GetExtension(path).ToLowerInvariant() is ".yaml" or ".yml" or ".json" && Path.GetFileName(path)[0] != '.')
            .Order(StringComparer.Ordinal),
    ];

    private void Replace(Dictionary<string, byte[]> old, Dictionary<string, byte[]> files)
    {
        Directory.CreateDirectory(_folder);
        foreach (var (path, bytes) in files)
        {
            AtomicFile.Write(path, bytes);
        }

        old.Keys.Except(files.Keys).ToList().ForEach(File.Delete);
    }

    private string CopyOf(string path) => Path.Join(_copies, Path.GetFileName(path));

    private VirtualFile ReadOrRecall(string path)
    {
        try
        {
            return VirtualFile.Read(path, limit);
        }
        catch (InputException e)
        {
            return (Recall(path) ?? new(path, "", [])) with { Path = path, Fault = e.Message };
        }
    }

    private VirtualFile? Recall(string path)
    {
        try
        {
            return VirtualFile.Read(CopyOf(path), limit);
        }
        catch (InputException)
        {
            return null;
        }
    }
}

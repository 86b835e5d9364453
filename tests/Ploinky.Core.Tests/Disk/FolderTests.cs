using Ploinky.Core.Disk;
using Ploinky.Core.Files;

namespace Ploinky.Core.Tests.Disk;

/// <summary>Both kinds of folder are held to the same behaviour. The portable one is what systems other than Linux use.</summary>
public abstract class FolderTests(Func<string, Folder> open) : IDisposable
{
    private readonly string _path = RealPath.Of(Directory.CreateTempSubdirectory("ploinky-").FullName);

    [Fact]
    public void A_link_is_listed_moved_and_deleted_but_never_followed()
    {
        Write("real/a", "A");
        using var folder = open(_path);
        folder.CreateLink("to-folder", "real");
        folder.CreateLink("to-file", "real/a");
        folder.CreateLink("dangling", "gone");

        Assert.Equal(DiskError.IsLink, Assert.Throws<DiskException>(() => folder.Enter("to-folder")).Error);
        Assert.Equal(DiskError.IsLink, Assert.Throws<DiskException>(() => folder.OpenFile("to-file")).Error);
        Assert.Equal(DiskError.IsLink, Assert.Throws<DiskException>(() => Folder.Open($"{_path}/to-folder/new", create: true)).Error);
        Assert.Equal(3, folder.List().Count(entry => entry.Kind == EntryKind.Link));
        Assert.Equal(EntryKind.Link, folder.Find("dangling")?.Kind);

        folder.Move("to-folder", folder, "moved");
        Assert.Equal("real", folder.ReadLink("moved"));
        Array.ForEach(["moved", "to-file", "dangling", "never there"], folder.DeleteTree);
        Assert.Equal(["real", "real/a"], Entries());
    }

    [Fact]
    public void A_draft_replaces_a_file_whole_or_leaves_no_trace()
    {
        Write("a", "old");
        using var folder = open(_path);

        using (var draft = folder.CreateDraft())
        {
            draft.Write("refused"u8);
            Assert.Equal(DiskError.Exists, Assert.Throws<DiskException>(() => draft.Publish("a")).Error);
        }

        Assert.Equal(["a"], Entries());
        using (var draft = folder.CreateDraft())
        {
            draft.Write("new"u8);
            Assert.Equal("old", File.ReadAllText($"{_path}/a"));
            draft.Publish("a", replace: true);
        }

        using var file = folder.OpenFile("a");
        Assert.Equal("ew"u8, file.Read(new byte[9], 1));
        Assert.Equal(["a"], Entries());
    }

    [Fact]
    public void A_swap_exchanges_a_file_and_a_folder_or_changes_nothing()
    {
        Write("a", "A");
        Write("b/inner", "B");
        using var folder = open(_path);

        Assert.ThrowsAny<IOException>(() => folder.Swap("gone", folder, "b"));
        Assert.Equal(["a", "b", "b/inner"], Entries());

        folder.Swap("a", folder, "b");
        Assert.Equal(["a", "a/inner", "b"], Entries());
    }

    public void Dispose()
    {
        Directory.Delete(_path, recursive: true);
        GC.SuppressFinalize(this);
    }

    private void Write(string relative, string text)
    {
        Directory.CreateDirectory(Path.GetDirectoryName($"{_path}/{relative}")!);
        File.WriteAllText($"{_path}/{relative}", text);
    }

    private IEnumerable<string> Entries() =>
        Directory.GetFileSystemEntries(_path, "*", SearchOption.AllDirectories).Select(path => Path.GetRelativePath(_path, path)).Order();

    public sealed class Native() : FolderTests(path => Folder.Open(path));

    public sealed class Portable() : FolderTests(path => new PortableFolder(path));
}

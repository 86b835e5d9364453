namespace Ploinky.Explorer.Tests.Writing;

public sealed class TransferTests(SharedExplorer shared) : ExplorerTest(shared)
{
    [Fact]
    public async Task Without_overwrite_both_files_are_kept()
    {
        var arguments = new { source = Write("a", "A"), destination = Write("b", "B") };

        Assert.Equal($"Destination already exists: {At("b")}", await Server.ErrorAsync("move_file", arguments));
        Assert.Equal($"Destination {At("b")} already exists.", await Server.ErrorAsync("copy_file", arguments));
        Assert.Equal(("A", "B"), (Read("a"), Read("b")));
    }

    [Fact]
    public async Task Of_many_moves_onto_one_name_one_wins_and_no_file_is_lost()
    {
        var sources = Enumerable.Range(0, 10).Select(i => Write($"{i}", $"{i}")).ToList();

        await Task.WhenAll(sources.Select(source => Server.Mcp.CallAsync("move_file", new { source, destination = At("won") })));

        Assert.Contains("won", Entries());
        Assert.Equal("0123456789", string.Concat(Entries().Select(Read).Order()));
    }

    [Theory]
    [InlineData("copy_file", "from/new", "to/old", "from from/new to to/new")]
    [InlineData("copy_file", "from", "to/old", "from to")]
    [InlineData("copy_file", "from/new", "to", "from from/new to to/new")]
    [InlineData("move_file", "from/new", "to/old", "to to/new")]
    [InlineData("move_file", "from", "to/old", "to")]
    [InlineData("move_file", "from", "to", "to")]
    public async Task Overwriting_replaces_and_does_not_merge(string tool, string sourceFile, string destinationFile, string expected)
    {
        Write(sourceFile, "new");
        Write(destinationFile, "old");

        var reply = await Server.CallAsync(tool, new { source = At("from"), destination = At("to"), overwrite = true });

        Assert.EndsWith($" {At("from")} to {At("to")} (overwritten)", reply);
        Assert.Equal(expected.Split(' '), Entries());
        Assert.Equal("new", Read(Entries()[^1]));
    }

    [Fact]
    public async Task A_copy_makes_its_parents_and_keeps_links_as_links()
    {
        Write("from/deep/a", "A");
        Link("from/out", Workspace.Write($"../{Name}", "outside"));

        var reply = await Server.CallAsync("copy_file", new { source = At("from"), destination = At("x/y/to") });

        Assert.Equal($"Successfully copied {At("from")} to {At("x/y/to")}", reply);
        Assert.Equal("A", Read("x/y/to/deep/a"));
        Assert.NotNull(new FileInfo(At("x/y/to/out")).LinkTarget);
    }

    [Theory]
    [InlineData("copy_file", "a", "a", "Source and destination must be different.")]
    [InlineData("copy_file", "a", "a/b/c", "Cannot copy a directory into itself or one of its subdirectories.")]
    [InlineData("move_file", "a", "a/b/c", "Cannot move a directory into itself or one of its subdirectories.")]
    [InlineData("copy_file", "a/b", "a", "Cannot replace a directory that holds the source.")]
    [InlineData("move_file", "a/b", "a", "Cannot replace a directory that holds the source.")]
    [InlineData("copy_file", "gone", "a", "ENOENT")]
    [InlineData("move_file", "gone", "a", "ENOENT")]
    public async Task What_cannot_be_done_changes_nothing(string tool, string source, string destination, string expected)
    {
        Write("a/b/file");

        Assert.StartsWith(
            expected, await Server.ErrorAsync(tool, new { source = At(source), destination = At(destination), overwrite = true }));
        Assert.Equal(["a", "a/b", "a/b/file"], Entries());
    }

    [Fact]
    public async Task A_copy_that_fails_half_way_leaves_the_old_destination_whole()
    {
        Write("from/a");
        await PipeAsync("from/pipe");
        Write("to/old");

        Assert.Contains(
            At("from/pipe"), await Server.ErrorAsync("copy_file", new { source = At("from"), destination = At("to"), overwrite = true }));
        Assert.Equal(["from", "from/a", "from/pipe", "to", "to/old"], Entries());
    }

    [Fact]
    public async Task A_copied_file_appears_under_no_other_name_that_a_kill_could_leave()
    {
        var (source, names) = (Write("from"), new System.Collections.Concurrent.ConcurrentQueue<string?>());
        using var watcher = new FileSystemWatcher(Path.GetDirectoryName(source)!) { EnableRaisingEvents = true };
        watcher.Created += (_, made) => names.Enqueue(made.Name);
        watcher.Renamed += (_, moved) => names.Enqueue(moved.Name);

        await Server.CallAsync("copy_file", new { source, destination = At("to") });

        await Eventually.Holds(() => names.Contains("to"), "the copy is seen");
        Assert.Equal(["to"], names);
    }

    [Fact]
    public async Task On_a_full_disk_the_old_file_stays_whole_and_a_move_there_loses_nothing()
    {
        var large = new string('x', 2_000_000);
        var (source, path) = (Write("large/file", large), At("disk/file"));
        await using var server = new ExplorerServer(Workspace);
        var disk = await server.StartWithSmallDiskAsync(At("disk"));
        await server.CallAsync("move_file", new { source = Write("small", "old"), destination = path });

        Assert.StartsWith("ENOSPC", await server.ErrorAsync("write_file", new { path, content = large }));
        Assert.StartsWith(
            "ENOSPC", await server.ErrorAsync("edit_file", new { path, edits = new[] { new { oldText = "o", newText = large } } }));
        Assert.StartsWith("ENOSPC", await server.ErrorAsync("copy_file", new { source, destination = path, overwrite = true }));
        Assert.StartsWith(
            "ENOSPC", await server.ErrorAsync("move_file", new { source = At("large"), destination = path, overwrite = true }));

        Assert.Equal("old", File.ReadAllText(Assert.Single(Directory.GetFileSystemEntries(disk.Seen))));
        Assert.Equal(["disk", "large", "large/file"], Entries());
    }
}

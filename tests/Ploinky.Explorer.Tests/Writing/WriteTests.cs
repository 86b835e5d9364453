using System.Text;

namespace Ploinky.Explorer.Tests.Writing;

public sealed class WriteTests(SharedExplorer shared) : ExplorerTest(shared)
{
    [Theory]
    [InlineData("755")]
    [InlineData("600")]
    [InlineData("666")]
    public async Task Every_way_of_changing_a_file_keeps_its_mode(string octal)
    {
        var (path, mode) = (Write("run.sh", "a"), (UnixFileMode)Convert.ToInt32(octal, 8));
        File.SetUnixFileMode(path, mode);

        await Server.CallAsync("write_file", new { path, content = "b" });
        await Server.CallAsync("write_binary_file", new { path, content = "Yw==" });
        await Server.CallAsync("edit_file", new { path, edits = new[] { new { oldText = "c", newText = "d" } } });
        await Server.CallAsync("replace_text", new { path, query = "d", replaceWith = "e" });
        await Server.CallAsync("copy_file", new { source = path, destination = At("copy.sh") });

        Assert.Equal(("e", mode), (Read("copy.sh"), File.GetUnixFileMode(At("copy.sh"))));
    }

    [Fact]
    public async Task A_replaced_file_keeps_its_encoding_and_line_ends()
    {
        var path = Write("a.txt", [0xFF, 0xFE, .. Encoding.Unicode.GetBytes("a\r\nb\r\n")]);

        await Server.CallAsync("write_file", new { path, content = "é\ny\n" });

        Assert.Equal([0xFF, 0xFE, .. Encoding.Unicode.GetBytes("é\r\ny\r\n")], File.ReadAllBytes(path));
    }

    [Fact]
    public async Task A_legacy_file_does_not_change_its_encoding_unasked()
    {
        var path = Write("a.txt", Encoding.Latin1.GetBytes("café\r\n"));

        Assert.Contains("is not Unicode text", await Server.ErrorAsync("write_file", new { path, content = "thé\n" }));
        await Server.CallAsync("write_file", new { path, content = "thé\n", encoding = "latin1" });
        Assert.Equal(Encoding.Latin1.GetBytes("thé\r\n"), File.ReadAllBytes(path));
        await Server.CallAsync("write_file", new { path, content = "thé\n", encoding = "utf-8" });
        Assert.Equal("thé\r\n"u8.ToArray(), File.ReadAllBytes(path));
    }

    [Fact]
    public async Task A_reader_sees_the_old_content_or_the_new_and_never_a_mix()
    {
        string[] versions = [new('a', 300_000), new('b', 200_000)];
        var path = Write("a.txt", versions[0]);

        var writes = Task.WhenAll(
            Enumerable.Range(0, 20).Select(i => Server.CallAsync("write_file", new { path, content = versions[i % 2] })));
        while (!writes.IsCompleted)
        {
            var seen = await File.ReadAllTextAsync(path);
            Assert.True(versions.Contains(seen), "A read saw part of a write.");
        }

        await writes;
    }

    [Fact]
    public async Task Text_needs_its_folder_and_bytes_make_theirs()
    {
        var path = At("a/b/c.bin");

        Assert.Equal(
            $"ENOENT: no such file or directory, open '{path}'", await Server.ErrorAsync("write_file", new { path, content = "" }));
        Assert.Contains("not valid base64", await Server.ErrorAsync("write_binary_file", new { path, content = "no, not base64!" }));
        Assert.Empty(Entries());
        Assert.Equal(
            $"Successfully wrote binary data to {path}", await Server.CallAsync("write_binary_file", new { path, content = "AAH/\n+w==" }));
        Assert.Equal([0, 1, 255, 251], File.ReadAllBytes(path));
    }

    [Fact]
    public async Task Nested_folders_are_all_made_and_making_them_again_is_fine()
    {
        await Server.CallAsync("create_directory", new { path = At("a/b/c") });
        await Server.CallAsync("create_directory", new { path = At("a/b/c/") });

        Assert.Equal(["a", "a/b", "a/b/c"], Entries());
        Assert.StartsWith("ENOTDIR", await Server.ErrorAsync("create_directory", new { path = Write("file") }));
    }

    [Fact]
    public async Task Deleting_removes_links_and_never_what_they_point_to()
    {
        var kept = Write("kept/a.txt");
        Write("doomed/deep/b.txt");
        Link("doomed/folder", "../kept");
        Link("link", kept);

        Assert.StartsWith("EISDIR", await Server.ErrorAsync("delete_file", new { path = At("kept") }));
        Assert.StartsWith("ENOTDIR", await Server.ErrorAsync("delete_directory", new { path = kept }));
        Assert.Equal($"Successfully deleted file {At("link")}", await Server.CallAsync("delete_file", new { path = At("link") }));
        Assert.StartsWith("ENOENT", await Server.ErrorAsync("delete_file", new { path = At("link") }));
        Assert.Equal(
            $"Successfully deleted directory {At("doomed")}", await Server.CallAsync("delete_directory", new { path = At("doomed") }));
        await Server.CallAsync("delete_directory", new { path = At("doomed/never") });

        Assert.Equal(["kept", "kept/a.txt"], Entries());
    }
}

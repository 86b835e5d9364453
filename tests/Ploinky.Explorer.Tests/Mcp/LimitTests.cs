namespace Ploinky.Explorer.Tests.Mcp;

public sealed class LimitTests
{
    [Fact]
    public async Task A_refusal_names_the_limit_and_its_setting()
    {
        using var workspace = new TestWorkspace();
        workspace.Write("large.txt", "first\n" + new string('x', 100_000) + "\nlast\n");
        workspace.Write("fair.txt", new string('x', 900));
        workspace.Write("small.txt", new string('x', 200));
        await using var server = await new ExplorerServer(
            workspace, ("PLOINKY_MAX_READ_BYTES", "1000"), ("PLOINKY_MAX_OUTPUT_BYTES", "2000"))
            .StartAsync();
        const string ReadLimit = "over the limit of 1,000 bytes. Set PLOINKY_MAX_READ_BYTES";

        Assert.Contains(ReadLimit, await server.ErrorAsync("read_text_file", new { path = "large.txt" }));
        Assert.Contains(ReadLimit, await server.ErrorAsync("read_text_file", new { path = "large.txt", head = 2 }));
        Assert.Contains(ReadLimit, await server.ErrorAsync("read_text_file", new { path = "large.txt", tail = 2 }));
        Assert.Contains(ReadLimit, await server.ErrorAsync("read_media_file", new { path = "large.txt" }));
        Assert.Contains(ReadLimit, await server.CallAsync("read_multiple_files", new { paths = new[] { "fair.txt", "small.txt" } }));
        Assert.Equal("last", await server.CallAsync("read_text_file", new { path = "large.txt", tail = 1 }));
        Assert.Contains("PLOINKY_MAX_OUTPUT_BYTES", await server.ErrorAsync("search_text", new { query = "x" }));
    }

    [Fact]
    public async Task The_largest_file_is_read_whole_in_a_heap_of_256_MiB_and_one_byte_more_is_refused()
    {
        using var workspace = new TestWorkspace();

        // Seven units to a line, so that pairs of surrogates fall across the pieces in which the reply is written.
        var text = string.Concat(Enumerable.Repeat("a😀\"bc\n", (32 << 20) / 9)) + "de";
        Assert.Equal(32 << 20, new FileInfo(workspace.Write("fits.txt", text)).Length);
        workspace.Write("over.txt", text + "i");
        await using var server = await new ExplorerServer(workspace, ("DOTNET_GCHeapHardLimit", "0x10000000")).StartAsync();

        Assert.True(text == await server.CallAsync("read_text_file", new { path = "fits.txt" }));
        Assert.Contains(
            "33,554,432 bytes. Set PLOINKY_MAX_READ_BYTES", await server.ErrorAsync("read_text_file", new { path = "over.txt" }));
    }

    [Fact]
    public async Task A_pattern_that_would_never_finish_is_cut_and_changes_nothing()
    {
        using var workspace = new TestWorkspace();
        var text = new string('a', 80) + "!";
        var file = workspace.Write("a.txt", text);
        await using var server = await new ExplorerServer(workspace, ("PLOINKY_MAX_SEARCH_MS", "200")).StartAsync();

        var search = await server.JsonAsync("search_text", new { query = "^(a|aa)+$", useRegex = true });
        var replace = await server.JsonAsync("replace_text", new { query = "^(a|aa)+$", useRegex = true, replaceWith = "" });

        Assert.True((bool)search["timedOut"]! && (bool)search["truncated"]! && (bool)replace["timedOut"]!);
        Assert.Equal(text, File.ReadAllText(file));
    }
}

using Ploinky.Core.Network;

namespace Ploinky.Explorer.Tests.Paths;

public sealed class RootTests(SharedExplorer shared) : ExplorerTest(shared)
{
    [Fact]
    public async Task Relative_paths_and_a_leading_slash_start_in_the_first_root_wherever_the_server_was_started()
    {
        var absolute = Write("a.txt", "found");

        foreach (var path in new[] { $"{Name}/a.txt", $"/{Name}/a.txt", $"./{Name}//x/../a.txt", absolute })
        {
            Assert.Equal("found", await Server.CallAsync("read_text_file", new { path }));
        }

        var elsewhere = Workspace.Write($"../{Name}.txt", "outside");
        Assert.Equal(
            $"ENOENT: no such file or directory, open '{Workspace.Root}{elsewhere}'",
            await Server.ErrorAsync("read_text_file", new { path = elsewhere }));
    }

    [Fact]
    public async Task Neither_dots_nor_links_lead_out_for_reads_or_writes()
    {
        var outside = Workspace.Write($"../ws2/{Name}", "outside");
        Link("file", outside);
        Link("folder", Path.GetDirectoryName(outside)!);
        Link("dangling", outside + ".new");
        var inside = Write("inside.txt");
        (string Path, string Kind)[] attempts =
        [
            ($"../ws2/{Name}", "path traversal"), ($"/../ws2/{Name}", "path traversal"),
            ($"{Workspace.Root}/../ws2/{Name}", "path traversal"),
            (At("file"), "symlink escape"), (At($"folder/{Name}"), "symlink escape"), (At("dangling"), "symlink escape"),
        ];

        foreach (var (path, kind) in attempts)
        {
            var refusal = $"Access denied: {kind} attempt for \"{path}\"";
            Assert.Equal(refusal, await Server.ErrorAsync("read_text_file", new { path }));
            Assert.Equal(refusal, await Server.ErrorAsync("write_file", new { path, content = "x" }));
            Assert.Equal(refusal, await Server.ErrorAsync("copy_file", new { source = inside, destination = path, overwrite = true }));
            Assert.Equal(refusal, await Server.ErrorAsync("copy_file", new { source = path, destination = At("copy") }));
        }

        Assert.Equal("outside", File.ReadAllText(outside));
        Assert.False(File.Exists(outside + ".new"));
    }

    [Fact]
    public async Task A_link_that_stays_inside_is_followed_and_survives_a_write()
    {
        var target = Write("real/a.txt", "old");
        var link = Link("link", "real/a.txt");

        Assert.Equal($"Successfully wrote to {target}", await Server.CallAsync("write_file", new { path = link, content = "new" }));
        Assert.Equal(("new", "real/a.txt"), (Read("real/a.txt"), new FileInfo(link).LinkTarget));
    }

    [Fact]
    public async Task Paths_that_no_file_can_have_get_a_reason()
    {
        Assert.Contains("NUL", await Server.ErrorAsync("read_text_file", new { path = "a\0b" }));
        Assert.Contains("under 4096 characters", await Server.ErrorAsync("read_text_file", new { path = new string('a', 5000) }));
        Assert.Contains("too long", await Server.ErrorAsync("write_file", new { path = At(new string('a', 300)), content = "" }));
        Assert.Contains("Too many levels", await Server.ErrorAsync("read_text_file", new { path = Link("loop", "loop") }));
    }

    [Theory]
    [InlineData("e\u0301", "\u00E9")]
    [InlineData("\u00E9", "e\u0301")]
    [InlineData("\u1112\u1161\u11AB", "\uD55C")]
    public async Task A_name_is_found_in_either_Unicode_spelling(string onDisk, string asked)
    {
        Write($"{onDisk}/{onDisk}.txt", "old");
        var path = At($"{asked}/{asked}.txt");

        Assert.Equal("old", await Server.CallAsync("read_text_file", new { path }));
        await Server.CallAsync("write_file", new { path, content = "new" });
        Assert.Equal([onDisk, $"{onDisk}/{onDisk}.txt"], Entries());
        Assert.EndsWith(
            $"{onDisk}.txt", await Server.CallAsync("search_files", new { path = Here, pattern = $"{asked}.t" }), StringComparison.Ordinal);
        Assert.EndsWith(
            $"{onDisk}.txt", await Server.CallAsync("search_files", new { path = Here, pattern = $"{asked}.*" }), StringComparison.Ordinal);
    }

    [Fact]
    public async Task Every_root_is_usable_and_none_can_be_removed()
    {
        using var workspace = new TestWorkspace();
        var first = Path.GetDirectoryName(workspace.Write("../one/a.txt", "needle"))!;
        var second = Path.GetDirectoryName(workspace.Write("../one/deep/two/b.txt", "needle"))!;
        var third = Path.GetDirectoryName(workspace.Write("../three/c.txt", "needle"))!;
        var alias = Directory.CreateSymbolicLink(workspace.PathOf("../alias"), third).FullName;
        await using var server = await new ExplorerServer(
            workspace, ("ASSISTOS_FS_ROOT", $"{first}/, {second},../alias,"), ("MCP_FS_ROOT", workspace.Root)).StartAsync();

        Assert.Equal($"Allowed directories:\n{first}\n{second}\n{third}", await server.CallAsync("list_allowed_directories"));
        Assert.Equal("needle", await server.CallAsync("read_text_file", new { path = $"{alias}/c.txt" }));
        Assert.Equal(
            $"{third}/c.txt",
            (string?)(await server.JsonAsync("search_text", new { path = third, query = "needle" }))["results"]![0]!["path"]);
        await server.CallAsync("move_file", new { source = "a.txt", destination = $"{third}/a.txt" });
        Assert.True(File.Exists($"{third}/a.txt"));
        foreach (var path in new[] { "/", "", "x/..", "deep", second, third, alias })
        {
            Assert.Contains("allowed directory", await server.ErrorAsync("delete_directory", new { path }));
            Assert.Contains("allowed directory", await server.ErrorAsync("move_file", new { source = path, destination = "moved" }));
            Assert.Contains(
                "allowed directory",
                await server.ErrorAsync("copy_file", new { source = $"{third}/c.txt", destination = path, overwrite = true }));
        }
    }

    [Fact]
    public async Task A_root_that_is_no_folder_stops_the_start_and_names_its_setting()
    {
        await using var server = new ExplorerServer(Workspace, ("MCP_FS_ROOT", At("missing")));
        await using var service = new ServiceProcess(Services.Explorer, server.Url, server.Settings);

        await Assert.ThrowsAsync<InvalidOperationException>(service.StartAsync);

        await service.Process.ExitCodeAsync();
        Assert.Contains($"MCP_FS_ROOT names {At("missing")}, which is not a folder.", service.Process.Output);
    }
}

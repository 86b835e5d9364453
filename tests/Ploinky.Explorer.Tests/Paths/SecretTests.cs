namespace Ploinky.Explorer.Tests.Paths;

public sealed class SecretTests
{
    [Fact]
    public async Task Secrets_and_state_are_out_of_every_tools_reach_even_from_a_root_above_the_workspace()
    {
        using var workspace = new TestWorkspace();
        string[] secrets =
        [
            workspace.Write(".ploinky/.secrets", "KEY=hush"),
            workspace.Write(".ploinky/state/admin.token", "hush"),
            workspace.Write("config/local.env", "KEY=hush"),
            File.CreateSymbolicLink(workspace.PathOf(".env"), "config/local.env").FullName,
            File.CreateSymbolicLink(workspace.PathOf("peek"), ".ploinky/.secrets").FullName,
        ];
        var code = workspace.WriteAgentFile("a", "manifest.json", "{}");
        await using var server = await new ExplorerServer(workspace, ("MCP_FS_ROOT", workspace.Outside)).StartAsync();

        foreach (var path in secrets)
        {
            Assert.StartsWith("Access denied", await server.ErrorAsync("read_text_file", new { path }));
            Assert.StartsWith("Access denied", await server.ErrorAsync("get_file_info", new { path }));
            Assert.StartsWith("Access denied", await server.ErrorAsync("write_file", new { path, content = "" }));
            Assert.StartsWith("Access denied", await server.ErrorAsync("copy_file", new { source = path, destination = "stolen" }));
        }

        foreach (var path in new[] { "ws", "ws/config", "ws/.env", "ws/.ploinky", "ws/.PLOINKY", "ws/.ploinky/repos" })
        {
            Assert.StartsWith("Access denied", await server.ErrorAsync("delete_directory", new { path }));
            Assert.StartsWith("Access denied", await server.ErrorAsync("move_file", new { source = path, destination = "moved" }));
        }

        Assert.StartsWith("Access denied", await server.ErrorAsync("create_directory", new { path = "ws/.ploinky/agents/x/y" }));
        Assert.StartsWith(
            "Access denied", await server.ErrorAsync("move_file", new { source = "ws/peek", destination = "ws/.ploinky/repos/r" }));
        Assert.Equal("[DIR] config\n[FILE] peek", await server.CallAsync("list_directory", new { path = "ws" }));
        Assert.Equal("No matches found", await server.CallAsync("search_files", new { path = "/", pattern = "*{env,secrets,token,peek}" }));
        Assert.DoesNotContain("env", await server.CallAsync("directory_tree", new { path = "/" }));
        await server.CallAsync("copy_file", new { source = "ws", destination = "copy" });
        Assert.Empty((await server.JsonAsync("search_text", new { query = "hush" }))["results"]!.AsArray());
        Assert.Empty((await server.JsonAsync("replace_text", new { query = "hush", replaceWith = "" }))["changedFiles"]!.AsArray());
        Assert.Equal("{}", await server.CallAsync("read_text_file", new { path = code }));
        Assert.All(secrets, path => Assert.Contains("hush", File.ReadAllText(path)));
    }

    [Fact]
    public async Task Agents_code_cannot_be_changed_unless_its_repo_is_a_root()
    {
        using var workspace = new TestWorkspace();
        var (path, mine) = (workspace.WriteAgentFile("a", "manifest.json", "{}"), workspace.Write(".ploinky/repos/mine/a/x", "old"));
        var roots = $"{workspace.Root},.ploinky/repos/mine";
        await using var server = await new ExplorerServer(workspace, ("ASSISTOS_FS_ROOT", roots)).StartAsync();

        Assert.StartsWith("Access denied", await server.ErrorAsync("write_file", new { path, content = "" }));
        Assert.StartsWith("Access denied", await server.ErrorAsync("delete_file", new { path }));
        Assert.StartsWith("Access denied", await server.ErrorAsync("create_directory", new { path = ".ploinky/repos/ploinky" }));
        Assert.Single((await server.JsonAsync("replace_text", new { path, query = "{}", replaceWith = "" }))["errors"]!.AsArray());
        await server.CallAsync("write_file", new { path = mine, content = "new" });
        Assert.Equal(("{}", "new"), (File.ReadAllText(path), File.ReadAllText(mine)));
    }
}

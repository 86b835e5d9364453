using Ploinky.Core.Network;

namespace Ploinky.Cli.Tests.Servers;

public sealed class ServerCommandTests
{
    [Fact]
    public async Task A_server_is_run_called_exported_and_run_again_as_a_remote_one()
    {
        Requires.NodePackage("@modelcontextprotocol/sdk");
        await using var user = new User(new());
        var port = Ports.Free();
        user.Workspace.Write("server.mjs", File.ReadAllText(Checkout.PathOf("bench/lib/echo-server.mjs")));
        await user.RunAsync("secret set key", "hush-hush\n");

        const string Options = "--name echo --group tools -l team=a -e A_TOKEN=typed --secret key,target=KEY";
        var running = await user.RunAsync($"run cmd://node {Options} --proxy-port {port} -- server.mjs");
        Assert.Contains($"echo is running at http://127.0.0.1:{port}/mcp, not isolated", running);
        Assert.Equal("é", await user.RunAsync("""mcp call echo --server echo --args '{"message":"é"}'"""));
        Assert.Equal("echo", (string?)(await user.JsonAsync("mcp list --server echo"))["tools"]![0]!["name"]);
        Assert.Contains($"\"url\": \"http://127.0.0.1:{port}/mcp\"", await user.RunAsync("list -l team=a --format mcpservers"));

        string[] client = [Checkout.PathOf("tests/Ploinky.Cli.Tests/Servers/stdio-client.mjs"), .. user.Program, "proxy", "stdio", "echo"];
        Assert.Equal("one twö", await TestProcess.RunAsync("node", client, user.Settings, user.Workspace.Root));
        const string Piped = """{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":"echo","arguments":{"message":"last"}}}""";
        Assert.Contains("\"text\":\"last\"", await user.RunAsync("proxy stdio echo", input: Piped + "\n"));

        await user.RunAsync($"run http://127.0.0.1:{port}/mcp --name far --remote-auth-bearer-token far-away");
        Assert.Equal("hi", await user.RunAsync("""mcp call echo --server far --args '{"message":"hi"}'"""));
        await user.RunAsync("export echo echo.json");
        var exports = File.ReadAllText(user.Workspace.PathOf("echo.json")) + await user.RunAsync("export far");
        Assert.DoesNotMatch("typed|hush|far-away", exports);

        await user.RunAsync("rm --all");
        Assert.Contains("asks to run node on this machine", await user.FailAsync("run --from-config echo.json"));
        Assert.Contains("ploinky secret set A_TOKEN@echo", await user.FailAsync("run --from-config echo.json --trust"));
        await user.RunAsync("secret set A_TOKEN@echo", "again");
        await user.RunAsync("run --from-config echo.json --trust");
        await user.RunAsync("stop --group tools");
        Assert.Equal("stopped", (string?)(await user.StatusAsync("echo"))["status"]);
    }

    [Fact]
    public async Task A_server_that_exits_shows_its_errors_and_leaves_nothing_running()
    {
        await using var user = new User(new());
        Assert.Contains("exited with code 2.\n  no luck", await user.FailAsync("run cmd://sh -- -c 'echo no luck >&2; exit 2'"));
        Assert.False(user.Workspace.Layout.IsRunning);
        Assert.Empty(Directory.GetFiles(user.Workspace.PathOf(".ploinky/servers")));
    }

    [Fact]
    public async Task Registries_groups_and_clients_work_while_nothing_runs()
    {
        await using var user = new User(new TestWorkspace().AddServer("notes", """{ "image": "notes:1", "group": "team" }"""));
        user.Settings["HOME"] = user.Workspace.Outside;
        user.Workspace.Write("list.json", """{ "servers": { "abacus": { "image": "abacus:1", "description": "Adds numbers." } } }""");
        var codex = user.Workspace.Write("../.codex/config.toml", "# mine\n");

        await user.RunAsync("registry add mine list.json");
        Assert.Matches("abacus +container +mine +Adds numbers", await user.RunAsync("search NUMBER"));
        Assert.Contains("Did you mean 'abacus'?", await user.FailAsync("registry info abakus"));

        await user.RunAsync("client register codex --group team");
        Assert.Equal($"# mine\n\n[mcp_servers.notes]\nurl = \"http://127.0.0.1:{user.Port}/mcps/notes/mcp\"\n", File.ReadAllText(codex));
        Assert.Matches("codex +yes +team", await user.RunAsync("client status"));
        await user.RunAsync("group rm team --with-workloads");
        Assert.Equal("# mine\n", File.ReadAllText(codex));
        Assert.False(user.Workspace.Layout.IsRunning);
    }
}

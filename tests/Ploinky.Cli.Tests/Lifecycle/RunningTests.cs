namespace Ploinky.Cli.Tests.Lifecycle;

/// <summary>One detached Ploinky, with agents as host processes, in a workspace laid out as the original leaves it.</summary>
public sealed class RunningTests(RunningTests.Started started) : IClassFixture<RunningTests.Started>
{
    private const string Tools = """
        { "tools": [{ "name": "pid", "command": "printf $PPID" }, { "name": "later", "async": true, "command": "printf done" },
                    { "name": "broken", "command": "exit 3" }, { "name": "payload", "command": "cat" }] }
        """;

    private User User => started.User;

    private TestWorkspace Workspace => User.Workspace;

    [Fact]
    public async Task The_originals_workspace_runs_with_its_port_aliases_variables_and_dependencies()
    {
        using var http = new HttpClient();
        Assert.Equal("the site", await http.GetStringAsync($"http://127.0.0.1:{User.Port}/index.html"));
        Assert.Equal("from-secrets", await User.RunAsync("shell twin sh -c 'echo $GREETING'"));
        await Eventually.Gives(() => User.RunAsync("client list tools"), tools => tools.Contains("- [helper] helper_pid"), "it is listed");
        Assert.Contains("kept", File.ReadAllText(Workspace.PathOf(".ploinky/agents")));
        Assert.Equal(UnixFileMode.UserRead | UnixFileMode.UserWrite, new FileInfo(Workspace.Layout.SecretsFile).UnixFileMode);
    }

    [Fact]
    public async Task The_originals_explorer_starts_as_the_built_in_one_and_its_root_leads_to_the_ide()
    {
        using var http = new HttpClient(new HttpClientHandler { AllowAutoRedirect = false });
        Task<HttpResponseMessage> RootAsync() => http.GetAsync($"http://127.0.0.1:{User.Port}/");

        await User.RunAsync("start explorer --no-wait");
        var moved = await Eventually.Gives(RootAsync, root => !root.IsSuccessStatusCode, "the site has gone");
        await User.RunAsync("start site --no-wait");
        await Eventually.Gives(RootAsync, root => root.IsSuccessStatusCode, "the site is back");
        Assert.Equal("./explorer/", moved.Headers.Location?.OriginalString);
    }

    [Fact]
    public async Task A_new_agent_runs_as_it_is_and_its_default_cli_only_looks()
    {
        await User.RunAsync("", input: "new agent mine greeter\nenable agent greeter");
        Assert.Equal("Hello, Ada, from greeter.\n", await User.ToolAsync("hello -a greeter -name Ada"));

        var session = await User.TryAsync("cli greeter", input: "pwd\ntouch made\nenv touch made\n");
        Assert.Contains($"greeter> {Workspace.PathOf("greeter")}\n", session.Output);
        Assert.Contains("'touch' is not allowed", session.Errors);
        Assert.Empty(Directory.GetFiles(Workspace.PathOf("greeter")));
    }

    [Fact]
    public async Task A_changed_variable_restarts_only_the_agents_that_use_it()
    {
        var before = (User: await User.ToolAsync("pid -a twin"), Other: await User.ToolAsync("pid -a helper"));
        await User.RunAsync("var TOGGLE on");
        Assert.NotEqual(before.User, await User.ToolAsync("pid -a twin"));
        Assert.Equal(before.Other, await User.ToolAsync("pid -a helper"));
    }

    [Fact]
    public async Task An_api_token_is_made_listed_and_revoked()
    {
        using var http = new HttpClient { BaseAddress = new($"http://127.0.0.1:{User.Port}") };
        http.DefaultRequestHeaders.Authorization = new("Bearer", (await User.RunAsync("token create ci --group a --expires 90d")).Trim());
        Assert.Contains("token:ci", await http.GetStringAsync("/auth/whoami"));

        Assert.Matches(@"ci +client +a +20\d\d-", await User.RunAsync("", input: "token list\ntoken revoke ci"));
        Assert.Equal(System.Net.HttpStatusCode.Unauthorized, (await http.GetAsync("/apis/helper/pid")).StatusCode);
    }

    [Theory]
    [InlineData("twin", "agent:twin", 403)]
    [InlineData("disabled", "anonymous", 401)]
    public async Task An_agents_token_names_it_while_it_is_enabled_and_is_not_passed_on(string agent, string caller, int refusal)
    {
        var token = new Core.Workspaces.WorkspaceKeys(Workspace.Layout, _ => null).AgentToken(agent);
        using var http = new HttpClient { BaseAddress = new($"http://127.0.0.1:{User.Port}") };
        http.DefaultRequestHeaders.Authorization = new("Bearer", token);
        var seen = await http.GetStringAsync("/apis/helper/payload");

        Assert.Equal((true, false), (seen.Contains(caller), seen.Contains(token)));
        Assert.Equal(refusal, (int)(await http.GetAsync("/api/v1beta/workloads")).StatusCode);
    }

    [Fact]
    public async Task A_tools_task_is_awaited_and_its_failure_is_the_commands()
    {
        Assert.Equal("done", await User.ToolAsync("later -a helper"));
        await User.FailAsync("client tool broken -a helper");
        var queued = (string)(await User.JsonAsync("client task helper later"))["id"]!;
        Assert.Equal("done", RawMcpClient.TextOf(await User.JsonAsync($"client task helper {queued}")));
        Assert.Contains(queued, await User.RunAsync("client task helper"));
    }

    [Fact]
    public async Task An_agent_that_is_down_says_why_and_still_gives_a_shell()
    {
        Workspace.WriteAgentFile("unwell", "manifest.json", """{ "install": ["echo no such package; exit 9", "touch too-far"] }""");
        Assert.Matches("(?s)unwell \\| no such package.*install hook exited with code 9", await User.FailAsync("enable agent unwell"));
        Assert.Matches("(?s)unwell +error.*install hook exited with code 9.*\\| no such package", await User.RunAsync("status"));
        var listing = await User.TryAsync("shell unwell sh -c 'ls; exit 5'");
        Assert.Equal((5, ""), (listing.Code, listing.Output));
        await User.RunAsync("disable unwell");
    }

    [Fact]
    public async Task A_running_agent_is_stopped_before_it_is_disabled()
    {
        Workspace.WriteAgentFile("passing", "manifest.json", "{}");
        await User.RunAsync("enable agent passing");
        Assert.Contains("ploinky stop passing", await User.FailAsync("disable agent passing"));
        Assert.DoesNotContain(
            "passing ", (await User.RunAsync("", input: "stop passing\ndisable agent passing\nlist --all")).Split("NAME")[1]);
    }

    [Fact]
    public async Task A_profiles_hooks_run_in_order_after_the_dependencies_and_a_failed_readiness_probe_only_warns()
    {
        string Note(string word) => $"echo {word} >>'{Workspace.PathOf("order")}'";
        Workspace.WriteAgentFile("first", "manifest.json", $$"""{ "install": "sleep 1; {{Note("dependency")}}" }""");
        Workspace.WriteAgentFile("hooked", "ready.sh", "echo still warming; exit 1");
        Workspace.WriteAgentFile("hooked", "manifest.json", $$"""
            { "enable": ["first"],
                "health": { "readiness": { "script": "ready.sh", "failureThreshold": 1, "interval": 60, "timeout": 60 } },
              "profiles": { "default": {
                "preinstall": "{{Note("pre")}}", "install": "{{Note("install")}}", "postinstall": "{{Note("post")}}",
                "hosthook_aftercreation": "{{Note("created")}}", "hosthook_postinstall": "{{Note("after")}}" } } }
            """);
        await User.RunAsync("enable agent hooked --trust");
        var restart = await User.TryAsync("restart hooked");

        Assert.Equal("dependency\npre\ninstall\ncreated\npost\nafter\n", File.ReadAllText(Workspace.PathOf("order")));
        Assert.Equal(0, restart.Code);
        Assert.Matches("Container failed to become ready.*still warming", restart.Errors);
    }

    [Fact]
    public async Task Ploinkys_own_log_is_json_lines_and_a_second_start_changes_nothing()
    {
        var pid = File.ReadAllText(Workspace.PathOf(".ploinky/running/router.pid"));
        Assert.Contains("already running", await User.RunAsync("start --no-wait"));
        Assert.Equal(int.Parse(pid, null), (int?)(await User.JsonAsync("status"))["pid"]);
        var messages = (await User.RunAsync("logs last")).Split('\n')
            .Select(line => (string?)System.Text.Json.Nodes.JsonNode.Parse(line)!["Message"]);
        Assert.Contains("helper: Running. ", messages);
    }

    public sealed class Started : IAsyncLifetime
    {
        public User User { get; } = new(new());

        public async ValueTask InitializeAsync()
        {
            var workspace = User.Workspace;
            workspace.WriteAgentFile(
                "site", "manifest.json", """{ "enable": ["helper", "site"], "env": { "GREETING": null, "TOGGLE": "" } }""");
            workspace.WriteAgentFile("site", "index.html", "the site");
            workspace.WriteAgentFile("helper", "manifest.json", "{}");
            Array.ForEach(["site", "helper"], agent => workspace.WriteAgentFile(agent, "mcp-config.json", Tools));
            workspace.Write(".ploinky/.secrets", "# keys\nREAL=from-secrets\nGREETING=$REAL\n");
            workspace.Write(".ploinky/enabled_repos.json", """["test"]""");
            workspace.Write(".ploinky/routing.json", """{ "port": 8080, "routes": { "site": { "hostPort": 41234 } } }""");
            workspace.Write(".ploinky/running/router.pid", $"{Environment.ProcessId}");
            workspace.Write(".ploinky/agents", $$"""
                { "ploinky_test_site_ws_1a2b3c4d": { "agentName": "site", "repoName": "test", "containerImage": "node:18-alpine",
                    "projectPath": "/elsewhere/site", "runMode": "isolated", "type": "agent", "config": { "binds": [], "note": "kept" } },
                  "ploinky_test_twin_ws_1a2b3c4d": { "agentName": "site", "repoName": "test", "alias": "twin", "runMode": "global" },
                  "ploinky_test_explorer_ws_1a2b3c4d": { "agentName": "explorer", "repoName": "test", "runMode": "global" },
                  "_config": { "static": { "agent": "test/site", "port": {{User.Port}} } } }
                """);
            User.Settings.Remove("PLOINKY_PORT");

            // The id in that file is no longer the original's Router's, and must not be signalled.
            await User.RunAsync("stop");
            await User.RunAsync("start");
        }

        public ValueTask DisposeAsync() => User.DisposeAsync();
    }
}

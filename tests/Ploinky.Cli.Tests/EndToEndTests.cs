using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Ploinky.Cli.Tests;

/// <summary>The packed tool, installed outside the checkout, on a real Podman.</summary>
public sealed class EndToEndTests
{
    private const string Manifest = $$"""
        { "container": "{{TestEngine.Node}}",
          "preinstall": "echo pre >order",
          "install": ["printf '#!/bin/sh\\necho installed' >/bin/added && chmod +x /bin/added", "echo install >>/code/order"],
          "postinstall": "echo post >>/tmp/post",
          "update": "test ! -e /shared/refuse && echo updated >/updated",
          "cli": "sh /code/cli.sh",
          "env": ["TOKEN"],
          "enable": ["peer", "peer as spare", "main", "absent"],
          "repos": { "gone": "../no-such-repo.git" },
          "health": { "liveness": { "script": "alive.sh", "interval": 0.5, "timeout": 60, "failureThreshold": 2 } } }
        """;

    private const string CallPeer = """
        import { createAgentClient } from '/Agent/client/AgentMcpClient.mjs';
        const peer = await createAgentClient('spare');
        process.stdout.write((await peer.callTool('payload')).content[0].text);
        """;

    [Fact]
    public async Task An_agent_lives_its_whole_life_and_nothing_is_left()
    {
        await using var engine = await TestEngine.StartAsync();
        await using var user = new User(new("my project"));
        engine.Settings.ToList().ForEach(setting => user.Settings[setting.Key] = setting.Value);
        await InstallAsync(user);
        await ReadmesFirstAgentAnswersAsync(user, engine);
        var repo = await GitRepo.CreateAsync(Path.Join(user.Workspace.Outside, "agents"), new()
        {
            ["main/manifest.json"] = Manifest,
            ["main/mcp-config.json"] = """{ "tools": [{ "name": "ask_peer", "command": "node call-peer.mjs" }] }""",
            ["main/call-peer.mjs"] = CallPeer,
            ["main/alive.sh"] = "test ! -e /shared/unwell || { echo feeling bad; exit 1; }",
            ["main/cli.sh"] =
                "trap 'echo interrupted; exit 7' INT; echo \"on $(tty) $(stty size)\"; read word; echo \"got $word\"; sleep 600",
            ["peer/manifest.json"] = $$"""{ "container": "{{TestEngine.Busybox}}", "enable": ["main"], "resources": { "cpus": 1 } }""",
            ["peer/mcp-config.json"] = """{ "tools": [{ "name": "payload", "command": "cat" }] }""",
        });

        await user.RunAsync($"add repo team {repo.Url}");
        var enabling = await user.TryAsync("enable agent main as boss --trust");
        Assert.True(enabling.Code == 0, $"{enabling}");
        Assert.Matches("(?s)warning: boss asks for the repo gone.*warning: boss asks for the agent absent", enabling.Errors);
        await user.RunAsync("var TOKEN very-secret");
        await user.RunAsync("start");

        await HooksHaveRunAsync(user, engine);
        await AgentsCallAsThemselvesAsync(user);
        await UpdateLastsOrChangesNothingAsync(user);
        await FailedProbeRestartsAsync(user);
        await CliIsOnATerminalAsync(user);

        var pid = (int)(await user.JsonAsync("status"))["pid"]!;
        await user.RunAsync("shutdown");
        await Eventually.Holds(() => !TestProcess.IsAlive(pid), "its process is gone");
        Assert.Empty(await engine.ContainersAsync("ploinky"));
        Assert.DoesNotContain("ploinky", await engine.PodmanAsync("images", "--all"));
        Assert.Empty(Directory.GetFiles(user.Workspace.PathOf(".ploinky/running")));
    }

    /// <summary>Packs what was built, as the README says. A release differs in being compiled ahead of time.</summary>
    private static async Task InstallAsync(User user)
    {
        var tools = user.Workspace.PathOf("../tools");
        string[] built = Checkout.Configuration == "debug" ? ["--configuration", "Debug", "--no-build"] : [];
        await using var pack = new TestProcess(
            "env", [.. Readme.Command("dotnet pack").Split(' '), .. built, "--disable-build-servers"], user.Settings, Checkout.Root);
        Assert.True(await pack.ExitCodeAsync(TestEngine.FirstStart) == 0, pack.Output);
        var install = Readme.Command("dotnet tool install").Replace("/release", $"/{Checkout.Configuration}").Split(' ');
        await TestProcess.RunAsync("env", [.. install.Except(["--global"]), "--tool-path", tools], directory: Checkout.Root);

        // The one bundled agent that is compiled must be in the package whole.
        var assistant = Directory.EnumerateFiles(tools, "llm_tool.sh", SearchOption.AllDirectories).Single();
        var merge = """echo '{"ours":"a","base":"a","theirs":"b"}' | sh "$0" llm_resolve_conflict""";
        Assert.Equal("""{"ok":true,"content":"b"}""", await TestProcess.RunAsync("sh", ["-c", merge, assistant]));
        user.Program = [Path.Join(tools, "ploinky")];
        user.Settings["DOTNET_ROOT"] = Path.GetDirectoryName(Core.Workspaces.Installation.Dotnet)!;
        user.Settings.Remove("PLOINKY_AGENT_SERVERS");
    }

    private static async Task ReadmesFirstAgentAnswersAsync(User installer, TestEngine engine)
    {
        await using var reader = new User(new("agents"));
        var settings = new Dictionary<string, string>(installer.Settings)
        {
            ["PLOINKY_PORT"] = $"{reader.Port}",
            ["HOME"] = reader.Workspace.Outside,
            ["PATH"] = $"{Path.GetDirectoryName(installer.Program[0])}:{Environment.GetEnvironmentVariable("PATH")}",
        };
        var script = Readme.Block("manifest.json").Replace(":8088", $":{reader.Port}");
        await engine.PodmanAsync("tag", TestEngine.Node, Regex.Match(script, "\"container\": \"(.*?)\"").Groups[1].Value);

        var output = await TestProcess.RunAsync("sh", ["-ec", script], settings);

        var promised = Regex.Matches(script, "# (.*)");
        Assert.NotEmpty(promised);
        Assert.All(promised, comment => Assert.Contains(comment.Groups[1].Value, output));
        Assert.DoesNotContain("not isolated", output);
        Assert.False(reader.Workspace.Layout.IsRunning);
    }

    private static string AdminToken(User user) => File.ReadAllText(user.Workspace.PathOf(".ploinky/state/admin.token")).Trim();

    private static async Task HooksHaveRunAsync(User user, TestEngine engine)
    {
        Assert.Equal("installed\npre\ninstall\npost", await user.RunAsync("shell boss sh -c 'added; cat /code/order /tmp/post'"));
        var container = (string)(await user.StatusAsync("boss"))["container"]!;
        var image = await engine.PodmanAsync("inspect", "--format", "{{.Image}}", container);
        Assert.DoesNotContain("very-secret", await engine.PodmanAsync("image", "inspect", image));
        Assert.Equal(3, (await engine.ContainersAsync("ploinky")).Length);

        var limited = await engine.PodmanAsync("inspect", "--format", "{{.HostConfig.CpuQuota}}", container.Replace("boss", "peer"));
        Assert.Equal("100000", limited);
    }

    private static async Task AgentsCallAsThemselvesAsync(User user)
    {
        Assert.Contains("agent:boss", await user.ToolAsync("ask_peer -a boss"));

        // With no token of its own, and with the admin's.
        var token = AdminToken(user);
        Assert.Contains("agent:peer", await user.RunAsync("shell peer sh -c 'wget -qO- $PLOINKY_ROUTER_URL/apis/spare/payload'"));
        Assert.Contains("403", await user.FailAsync(
            $"shell peer sh -c 'wget -qO- --header \"Authorization: Bearer {token}\" $PLOINKY_ROUTER_URL/api/v1beta/workloads'"));
    }

    private static async Task UpdateLastsOrChangesNothingAsync(User user)
    {
        var (refusal, before) = (user.Workspace.Write("shared/refuse", ""), await user.StatusAsync("boss"));
        Assert.Contains("update hook exited with code 1", await user.FailAsync("update agent boss"));
        Assert.True(JsonNode.DeepEquals(before, await user.StatusAsync("boss")));

        File.Delete(refusal);
        await user.RunAsync("update agent boss");
        await user.RunAsync("var TOKEN another-secret");
        Assert.Equal(
            "installed\nupdated\npre\ninstall\npost\nanother-secret",
            await user.RunAsync("shell boss sh -c 'added; cat /updated /code/order /tmp/post; echo $TOKEN'"));
    }

    private static async Task FailedProbeRestartsAsync(User user)
    {
        using var admin = new HttpClient { DefaultRequestHeaders = { Authorization = new("Bearer", AdminToken(user)) } };
        Task<JsonNode> BecomesAsync(string state) => Eventually.Gives(
            async () => JsonNode.Parse(await admin.GetStringAsync($"http://127.0.0.1:{user.Port}/api/v1beta/workloads/boss/status"))!,
            status => (string?)status["status"] == state,
            $"it is {state}");

        var symptom = user.Workspace.Write("shared/unwell", "");
        var down = await BecomesAsync("unhealthy");
        File.Delete(symptom);
        Assert.Matches("CrashLoopBackOff.*2 times in a row.*feeling bad.*after 10 s", (string?)down["status_context"]);

        // It is down, so this shell is in a spare container, which has what was installed.
        Assert.Equal("installed", await user.RunAsync("shell boss added"));
        Assert.Equal(1, (int?)(await BecomesAsync("running"))["restarts"]);
    }

    private static async Task CliIsOnATerminalAsync(User user)
    {
        await using var terminal = user.OnTerminal("cli boss");
        await terminal.TypeAsync(" 33 101", "hello\r");
        await terminal.TypeAsync("got hello", "\x03");
        Assert.Equal(7, await terminal.ExitCodeAsync());
        Assert.Matches("(?s)on /dev/pts/.*interrupted", terminal.Output);
    }
}

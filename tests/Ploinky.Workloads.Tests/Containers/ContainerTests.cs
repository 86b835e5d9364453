using Ploinky.Core.Network;
using Ploinky.Core.Workloads;

namespace Ploinky.Workloads.Tests.Containers;

[Collection(PodmanFixture.Name)]
public sealed class ContainerTests(PodmanFixture podman)
{
    // Runs its argument in a shell, so that a test can look round the container.
    private const string Shell = """
        { "tools": [{ "name": "sh", "inputSchema": { "line": "string" },
                      "command": "sed 's/.*\"line\":\"\\([^\"]*\\)\".*/\\1/' | sh 2>&1; true" }] }
        """;

    private TestWorkspace Workspace => podman.Workspace;

    private Deployment Ploinky => podman.Deployment;

    [Fact]
    public async Task An_isolated_agent_in_bare_busybox_sees_its_mounts_and_nothing_else()
    {
        string[] hidden = [Workspace.Write("../outside.txt", "x"), Workspace.Write("neighbour/file.txt", "x"), "/lib", "/usr/share/dotnet"];
        Workspace.Write("data/file.txt", "mounted");
        var agent = await AddAsync("boxed", """, "volumes": { "data": "/data:ro" }""");

        Assert.Equal(Isolation.Container, agent.Isolation);
        Assert.Equal($"ploinky_my_project_{Workspace.Layout.Id[..6]}_agent_boxed", agent.Container);
        foreach (var path in hidden.Append(Workspace.Layout.Home))
        {
            Assert.Contains("No such file", await RunAsync("boxed", $"ls '{path}'"));
        }

        foreach (var folder in (string[])["/code", "/Agent", "/data"])
        {
            Assert.Contains("Read-only", await RunAsync("boxed", $"touch {folder}/new"));
        }

        Assert.Equal("mounted", await RunAsync("boxed", "cat /data/file.txt"));
        Assert.Equal("boxed test /code 7000\n", await RunAsync("boxed", "echo $AGENT_NAME $AGENT_REPO $CODE_PATH $PORT"));
        await RunAsync("boxed", $"touch /shared/a '{Workspace.PathOf("boxed/b")}'");
        Assert.True(File.Exists(Workspace.PathOf("shared/a")) && File.Exists(Workspace.PathOf("boxed/b")));
    }

    [Fact]
    public async Task A_global_agent_sees_the_workspace_but_not_its_secrets_or_state()
    {
        Workspace.Write("readable.txt", "readable");
        Workspace.Write(".env", "A=from-dotenv");
        Workspace.Write(".ploinky/.secrets", "B=from-secrets");
        await AddAsync("global", mode: "global");

        var seen = await RunAsync("global", $"cd '{Workspace.Root}'; cat readable.txt .env .ploinky/.secrets 2>/dev/null; ls -A .ploinky");
        Assert.Equal("readablerepos\n", seen);
    }

    [Fact]
    public async Task A_container_is_reused_until_it_changes_and_removed_with_its_agent()
    {
        await AddAsync("kept");
        var first = await podman.Engine.ContainersAsync("_agent_kept");
        await RunAsync("kept", "touch /tmp/mark");

        await Ploinky[Services.Workloads].StopAsync();
        Assert.Equal("", await podman.Engine.PodmanAsync("ps", "--quiet"));
        await Ploinky[Services.Workloads].StartAsync();
        await TestEngine.RunningAsync(Ploinky, "kept");
        Assert.Equal("/tmp/mark\n", await RunAsync("kept", "ls /tmp/mark"));

        Workspace.WriteAgentFile("kept", "manifest.json", Manifest(""", "env": { "NEW": "1" }"""));
        await Eventually.Holds(async () => await podman.Engine.ContainersAsync("_agent_kept") is [var id] && id != first[0], "it is new");
        Workspace.Disable("kept");
        await Eventually.Holds(async () => await podman.Engine.ContainersAsync("_agent_kept") is [], "it is removed");
    }

    [Fact]
    public async Task An_agents_own_server_is_proxied_and_restarted_when_its_container_dies()
    {
        Workspace.WriteAgentFile("web", "api/hello", "from httpd");
        var agent = await AddAsync("web", """, "agent": "echo starting; httpd -f -p 127.0.0.1:7000 -h /code" """, speaksMcp: false);
        Task AnswersAsync() =>
            Eventually.Gives(() => Ploinky.Http.GetStringAsync("/apis/web/hello"), text => text == "from httpd", "it answers");

        await AnswersAsync();
        await podman.Engine.PodmanAsync("kill", agent.Container!);
        await Eventually.Gives(() => Ploinky.WorkloadAsync("web"), now => now is { Restarts: 1, StartedAt: not null }, "it is back");
        await AnswersAsync();
        Assert.Contains("starting", await Ploinky.LogAsync("web"));
    }

    [Fact]
    public async Task A_missing_image_says_what_to_do()
    {
        await podman.StartAsync();
        await using var registry = new EmptyRegistry();
        Workspace.AddAgent("imageless", null, $$"""{ "container": "{{registry.Address}}/absent:1" }""");

        var reason = (await Ploinky.WaitForAsync("imageless", WorkloadState.Error)).StatusContext;
        Workspace.Disable("imageless");
        Assert.Contains("absent:1 is not on this machine and could not be pulled", reason);
        Assert.Contains("Check \"container\"", reason);
    }

    [Fact]
    public async Task While_the_engine_is_dead_running_agents_answer_and_new_ones_wait_for_it()
    {
        await AddAsync("survivor");
        await podman.Engine.CrashAsync();
        try
        {
            Workspace.AddAgent("waiting", Shell, Manifest(""));
            Assert.Contains("does not answer", (await Ploinky.WaitForAsync("waiting", WorkloadState.Error)).StatusContext);

            // Docker's published ports end with its daemon.
            if (TestEngine.IsPodman)
            {
                Assert.Equal("alive\n", await RunAsync("survivor", "echo alive"));
            }
        }
        finally
        {
            await podman.Engine.ResumeAsync();
        }

        await Ploinky.WaitUntilServingAsync("waiting");
        await Ploinky.WaitUntilServingAsync("survivor");
    }

    private static string Manifest(string more) => $$"""{ "container": "{{TestEngine.Busybox}}" {{more}} }""";

    private Task<string> RunAsync(string agent, string line) => Ploinky.Mcp(agent).CallTextAsync("sh", new { line });

    private async Task<WorkloadInfo> AddAsync(string name, string more = "", string mode = "isolated", bool speaksMcp = true)
    {
        await podman.StartAsync();
        Workspace.AddAgent(name, Shell, Manifest(more), mode);
        return speaksMcp ? await TestEngine.RunningAsync(Ploinky, name) : await Ploinky.WaitForAsync(name, deadline: TestEngine.FirstStart);
    }
}

using System.Net;
using System.Net.Sockets;
using System.Text.Json.Nodes;
using Ploinky.Core.Network;
using Ploinky.Core.Workloads;

namespace Ploinky.Workloads.Tests.Lifecycle;

public sealed class HostProcessTests(HostProcessTests.Running running) : IClassFixture<HostProcessTests.Running>
{
    private const string Tools = """
        { "tools": [
            { "name": "server", "command": "printf $PPID" },
            { "name": "env", "command": "env" },
            { "name": "hangs", "command": "echo $$ >pid; exec sleep 600" }] }
        """;

    private TestWorkspace Workspace => running.Workspace;

    private Deployment Ploinky => running.Deployment;

    [Fact]
    public async Task An_agent_comes_and_goes_with_the_registry_and_routing_json_follows()
    {
        var server = await AddAsync("late");
        Assert.Equal(Isolation.None, (await Ploinky.WorkloadAsync("late"))!.Isolation);
        await Eventually.Holds(() => Routes()["late"]?["hostPort"] is not null, "routing.json has its port");

        Workspace.Disable("late");
        await Eventually.Holds(() => !TestProcess.IsAlive(server) && Routes()["late"] is null, "it is gone");
        await Eventually.Holds(async () => (await Ploinky.Http.GetAsync("/apis/late/env")).StatusCode == HttpStatusCode.NotFound, "404");
    }

    [Fact]
    public async Task An_agent_that_is_killed_fails_its_call_leaves_no_command_and_comes_back()
    {
        var server = await AddAsync("mortal");
        var call = Ploinky.Mcp("mortal").SendAsync("tools/call", new { name = "hangs" });
        var file = Workspace.PathOf(".ploinky/repos/test/mortal/pid");
        await Eventually.Holds(() => File.Exists(file) && File.ReadAllText(file) != "", "the command runs");

        await TestProcess.SignalAsync(server, "KILL");
        Assert.Equal("interrupted", (string?)(await call)["error"]!["data"]!["reason"]);
        await Eventually.Holds(() => !TestProcess.IsAlive(int.Parse(File.ReadAllText(file), null)), "its command is gone");
        await Ploinky.WaitUntilServingAsync("mortal");
        Assert.Equal(1, (await Ploinky.WorkloadAsync("mortal"))!.Restarts);
    }

    [Fact]
    public async Task A_broken_file_stops_only_its_agent_and_mending_it_is_enough()
    {
        var steady = await AddAsync("steady");
        Workspace.AddAgent("typo", "{ \"tools\": [\n{ \"name\": \"a\" \"command\": \"b\" }] }");
        Assert.Contains("typo/mcp-config.json:2: ", (await Ploinky.WaitForAsync("typo", WorkloadState.Error)).StatusContext);

        Workspace.WriteAgentFile("typo", "mcp-config.json", Tools);
        await Ploinky.WaitUntilServingAsync("typo");
        Assert.Equal(steady, await ServerOfAsync("steady"));
    }

    [Fact]
    public async Task Stop_and_start_are_obeyed()
    {
        var server = await AddAsync("ordered");
        (await Ploinky.Admin.PostAsync("/api/v1beta/workloads/ordered/stop", null)).EnsureSuccessStatusCode();
        await Ploinky.WaitForAsync("ordered", WorkloadState.Stopped);
        Assert.False(TestProcess.IsAlive(server));
        Assert.Equal(HttpStatusCode.BadGateway, (await Ploinky.Http.GetAsync("/apis/ordered/env")).StatusCode);

        (await Ploinky.Admin.PostAsync("/api/v1beta/workloads/ordered/start", null)).EnsureSuccessStatusCode();
        await Ploinky.WaitUntilServingAsync("ordered");
    }

    [Fact]
    public async Task An_agent_gets_its_variables_and_none_of_ploinkys_keys()
    {
        Workspace.Write(".ploinky/.secrets", "WANTED=wanted-value\nOTHER=other-value\n");
        await AddAsync("curious", """{ "env": ["WANTED"] }""");
        var environment = await Ploinky.Mcp("curious").CallTextAsync("env");

        Assert.Contains("WANTED=wanted-value\n", environment);
        Assert.Contains($"WORKSPACE_PATH={Workspace.PathOf("curious")}\n", environment);
        Assert.All(["other-value", Deployment.AdminToken, Deployment.ServiceKey], secret => Assert.DoesNotContain(secret, environment));
    }

    [Fact]
    public async Task A_server_that_dies_is_restarted_and_its_output_is_logged_without_secrets()
    {
        Workspace.Write(".env", "PRINTED=very-secret\n");
        Workspace.AddAgent("crashing", null, """{ "agent": "echo key is $PRINTED; exit 3", "env": ["PRINTED"] }""");
        await Eventually.Gives(() => Ploinky.WorkloadAsync("crashing"), agent => agent?.Restarts >= 2, "it has been restarted twice");
        var log = await Ploinky.LogAsync("crashing");
        Workspace.Disable("crashing");

        Assert.Contains("key is ***", log);
        Assert.Contains("exited with code 3", log);
    }

    [Fact]
    public async Task A_taken_port_says_what_to_do()
    {
        using var holder = new TcpListener(IPAddress.Loopback, Ports.Free());
        holder.Start();
        var port = ((IPEndPoint)holder.LocalEndpoint).Port;
        Workspace.AddAgent("crowded", null, $$"""{ "agent": "sleep 600", "ports": [{{port}}] }""");

        var agent = await Ploinky.WaitForAsync("crowded", WorkloadState.Error);
        Workspace.Disable("crowded");
        Assert.Contains($"Port {port} on 127.0.0.1 is taken. Stop the program", agent.StatusContext);
    }

    [Fact]
    public async Task With_no_engine_only_a_bundled_agent_runs_and_it_does_not_outlive_a_killed_service()
    {
        using var workspace = new TestWorkspace().EnableDemo().AddAgent("stranger", Tools);
        await using var deployment = await Deployment.StartAsync(workspace, settings: [new("PLOINKY_RUNTIME", "auto")]);

        Assert.Equal(Isolation.None, (await deployment.WaitForAsync("demo")).Isolation);
        var reason = (await deployment.WaitForAsync("stranger", WorkloadState.Error)).StatusContext;
        Assert.Contains("set DOCKER_HOST", reason);
        Assert.Contains("PLOINKY_RUNTIME=process", reason);

        var agent = Assert.Single(await deployment[Services.Workloads].Process.ChildrenAsync());
        await deployment[Services.Workloads].KillAsync();
        await Eventually.Holds(() => !TestProcess.IsAlive(agent), "the agent has ended");
    }

    private JsonNode Routes() => JsonNode.Parse(File.ReadAllText(Workspace.Layout.RoutingFile))!["routes"]!;

    private async Task<int> ServerOfAsync(string name) => int.Parse(await Ploinky.Mcp(name).CallTextAsync("server"), null);

    private async Task<int> AddAsync(string name, string manifest = "{}")
    {
        Workspace.AddAgent(name, Tools, manifest);
        await Ploinky.WaitUntilServingAsync(name);
        return await ServerOfAsync(name);
    }

    public sealed class Running : IAsyncLifetime
    {
        public TestWorkspace Workspace { get; } = new();

        public Deployment Deployment { get; private set; } = null!;

        public async ValueTask InitializeAsync() => Deployment = await Deployment.StartAsync(Workspace);

        public async ValueTask DisposeAsync()
        {
            await Deployment.DisposeAsync();
            Workspace.Dispose();
        }
    }
}

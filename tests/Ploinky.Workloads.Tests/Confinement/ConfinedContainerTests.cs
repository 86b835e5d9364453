using Microsoft.Extensions.Configuration;
using Ploinky.Core.Network;
using Ploinky.Core.Workspaces;
using Ploinky.Workloads.Containers;

namespace Ploinky.Workloads.Tests.Confinement;

/// <summary>Real Podman, the product and two web servers, in a network namespace that has nothing else and no way out.</summary>
public sealed class ConfinedContainerTests
{
    private const string Inside = "TEST_HAS_OWN_NETWORK";

    // Addresses that are kept for documentation. Here they are on the namespace's loopback interface.
    private const string Allowed = "192.0.2.1:8080";
    private const string OtherPort = "192.0.2.1:8081";
    private const string Other = "192.0.2.2:8080";

    private const string AllowList = """{ "network": { "outbound": { "allow_host": ["192.0.2.1"], "allow_port": [8080] } } }""";

    [Fact]
    public async Task A_confined_container_reaches_the_allowed_server_and_not_the_other()
    {
        if (Environment.GetEnvironmentVariable(Inside) is null)
        {
            await RunAgainInOwnNetworkAsync();
            return;
        }

        using Witness allowed = new("the allowed one", "192.0.2.1", 8080), other = new("the other one", "192.0.2.2", 8080);
        using var otherPort = new Witness("another port", "192.0.2.1", 8081);
        using var workspace = new TestWorkspace();
        await using var engine = await TestEngine.StartAsync();
        workspace.Write("app/visitor.mjs", File.ReadAllText(Checkout.PathOf("tests/Ploinky.Workloads.Tests/Confinement/visitor.mjs")));
        AddServer(workspace, "free", "stdio", "{}");
        AddServer(workspace, "piped", "stdio", AllowList);
        AddServer(workspace, "web", "streamable-http", AllowList);
        AddServer(workspace, "closed", "streamable-http", """{ "network": { "outbound": {} } }""");
        AddAgent(workspace);
        await using var ploinky = await Deployment.StartAsync(workspace, settings: engine.Settings);
        string[] names = ["free", "piped", "web", "closed", "installer"];
        await Task.WhenAll(names.Select(name => TestEngine.RunningAsync(ploinky, name)));
        Task<string> TryAsync(string server, string how, string to = "") => ploinky.Mcp(server).CallTextAsync(how, new { to });

        foreach (var server in (string[])["piped", "web", "closed"])
        {
            foreach (var how in (string[])["proxied", "tunnelled"])
            {
                Assert.Contains(server == "closed" ? "403 Forbidden" : "the allowed one", await TryAsync(server, how, Allowed));
                Assert.Contains("403 Forbidden", await TryAsync(server, how, Other));
                Assert.Contains("403 Forbidden", await TryAsync(server, how, OtherPort));
            }

            Assert.Equal(("lo", "ENETUNREACH"), (await TryAsync(server, "interfaces"), await TryAsync(server, "direct", Other)));
            Assert.Contains($"does not allow a connection to {Other}", await ploinky.LogAsync(server));

            // It has a mount, and so keeps DAC_OVERRIDE.
            Assert.Matches(@"CapBnd:\s+0+2\n[^$]*NoNewPrivs:\s+1", await TryAsync(server, "status"));
        }

        Assert.Equal((4, 0, 0), (allowed.Visits, other.Visits, otherPort.Visits));
        Assert.Contains("the other one", await TryAsync("free", "direct", Other));
        Assert.Matches(@"\A70\nCapBnd:\s+0+800404fb\nNoNewPrivs:\s+1\n\z", await ploinky.Mcp("installer").CallTextAsync("check"));

        // A slip in the profile leaves the earlier one in force.
        AddServer(workspace, "piped", "stdio", """{ "network": { "outbound": { "allow_host": ["*"] } } }""");
        await Eventually.Gives(
            () => ploinky.LogAsync("piped"), log => log.Contains("stays in force") && log.Contains("piped.json:2"), "it is told");
        Assert.Contains("the allowed one", await TryAsync("piped", "proxied", Allowed));
        Assert.Contains("403 Forbidden", await TryAsync("piped", "proxied", Other));

        // A server that loses its gate gets a new one, and nothing is left of a server that is removed.
        await engine.PodmanAsync("kill", $"{workspace.Layout.ContainerName("web")}.gate");
        await Eventually.Gives(() => ploinky.WorkloadAsync("web"), web => web is { Restarts: > 0, StartedAt: not null }, "it is back");
        await ploinky.WaitUntilServingAsync("web");
        Assert.Contains("the allowed one", await TryAsync("web", "proxied", Allowed));
        workspace.RemoveServer("web");
        await Eventually.Gives(() => ploinky.WorkloadAsync("web"), web => web is null, "it is gone");
        await ploinky[Services.Workloads].StopAsync();
        Assert.Equal(0, await ploinky[Services.Workloads].Process.ExitCodeAsync());
        Assert.Equal("", await engine.PodmanAsync("ps", "--quiet"));
        Assert.Empty(await engine.ContainersAsync("_agent_web"));
    }

    private static void AddServer(TestWorkspace workspace, string name, string transport, string profile) => workspace.AddServer(name, $$"""
        { "image": "{{TestEngine.Node}}", "cmd_args": ["node", "/app/visitor.mjs"], "volumes": ["app:/app:ro"],
          "transport": "{{transport}}", "permission_profile": {{profile}} }
        """);

    /// <summary>Its hook does what package managers do, and its tool what the entry point of a database's image does.</summary>
    private static void AddAgent(TestWorkspace workspace) => workspace.AddAgent(
        "installer",
        """{ "tools": [{ "name": "check", "command": "su db -c 'id -u; touch /data/x' && grep -E 'CapBnd|NoNew' /proc/self/status" }] }""",
        $$"""
        { "container": "{{TestEngine.Busybox}}",
          "install": "echo db:x:70:70::/:/bin/sh >>/etc/passwd && mkdir /data && chown 70 /data && chmod 700 /data && chroot / true" }
        """);

    private static async Task RunAgainInOwnNetworkAsync()
    {
        const string Prepare =
            "ip link set lo up && ip address add 192.0.2.1/32 dev lo && ip address add 192.0.2.2/32 dev lo && exec \"$@\"";
        Requires.That(OperatingSystem.IsLinux() && Environment.IsPrivilegedProcess, "Only root can run Podman in a network namespace.");
        Array.ForEach(["ip", "podman", "runc", "slirp4netns", "busybox", "node"], program => Requires.Program(program, "/usr/sbin"));

        // Compiling the agent server may need packages, and in there none can be fetched.
        var architecture = System.Runtime.InteropServices.RuntimeInformation.OSArchitecture.ToString().ToLowerInvariant();
        var settings = new ConfigurationBuilder().AddEnvironmentVariables().Build();
        var built = await new PortableAgentServer(Installation.Find(), settings, _ => { }, default)
            .FolderAsync(architecture == "x64" ? "amd64" : architecture, _ => { }, default);
        using var servers = new TestWorkspace();
        await TestProcess.RunAsync("cp", ["-a", built, servers.PathOf($"linux-{architecture}")]);

        var self = typeof(ConfinedContainerTests);
        string[] test = ["dotnet", self.Assembly.Location, "-noColor", "-class", self.FullName!];
        await using var run = new TestProcess(
            Requires.Program("unshare"),
            ["--net", "sh", "-c", $"PATH=$PATH:/usr/sbin; {Prepare}", "sh", .. test],
            [new(Inside, "true"), new("PLOINKY_AGENT_SERVERS", servers.Root)]);
        await Eventually.Holds(() => Task.FromResult(run.HasExited), "the test in the namespace ends", TestEngine.FirstStart);
        Assert.True(await run.ExitCodeAsync() == 0 && run.Output.Contains("Total: 1, Errors: 0, Failed: 0, Skipped: 0"), run.Output);
    }
}

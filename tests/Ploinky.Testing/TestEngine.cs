using System.Diagnostics;
using Ploinky.Core.Workloads;

namespace Ploinky.Testing;

/// <summary>A private Podman, or with <c>TEST_ENGINE=docker</c> a Docker. Its images are built here, and nothing is pulled.</summary>
public sealed class TestEngine : IAsyncDisposable
{
    /// <summary>A shell and nothing else, not even a C library.</summary>
    public const string Busybox = "localhost/test-busybox";

    /// <summary>Busybox with this machine's bash and node.</summary>
    public const string Node = "localhost/test-node";

    /// <summary>For an agent's first start, which may have to compile the agent server.</summary>
    public static readonly TimeSpan FirstStart = TimeSpan.FromMinutes(12);

    private static readonly string Script = Checkout.PathOf("tests/test-engine");
    private static readonly string Client = Environment.GetEnvironmentVariable("TEST_ENGINE") is [_, ..] chosen ? chosen : "podman";

    private readonly string _folder = Directory.CreateTempSubdirectory("pk-").FullName;
    private Dictionary<string, string> _environment = [];

    public static bool IsPodman => Client == "podman";

    /// <summary>What makes Ploinky run agents on this engine.</summary>
    public Dictionary<string, string> Settings => new()
    {
        ["DOCKER_HOST"] = _environment["DOCKER_HOST"],
        ["PLOINKY_RUNTIME"] = "container",
        ["PLOINKY_CONTAINER_NETWORK"] = IsPodman ? "slirp4netns" : "",
        ["PLOINKY_AGENT_SERVERS"] = Environment.GetEnvironmentVariable("PLOINKY_AGENT_SERVERS") ?? "",
    };

    public static async Task<TestEngine> StartAsync()
    {
        foreach (var program in (string[])[Client, "runc", IsPodman ? "slirp4netns" : "dockerd", "busybox", "node"])
        {
            Requires.Program(program, "/usr/sbin");
        }

        var engine = new TestEngine();
        await engine.ResumeAsync();

        // The bundled agents' image is busybox, and this one stands in for it.
        await engine.PodmanAsync("tag", Busybox, "docker.io/library/busybox:1.37");
        return engine;
    }

    /// <summary>Waits for an agent's first start, and fails at once if it cannot start.</summary>
    public static async Task<WorkloadInfo> RunningAsync(Deployment deployment, string name)
    {
        var settled = await Eventually.Gives(
            () => deployment.WorkloadAsync(name), agent => agent is { Status: not WorkloadState.Starting }, $"{name} starts", FirstStart);
        Assert.True(settled!.Status == WorkloadState.Running, $"{settled}\n{await deployment.LogAsync(name)}");
        await deployment.WaitUntilServingAsync(name);
        return settled;
    }

    public Task<string> PodmanAsync(params string[] arguments) => TestProcess.RunAsync(Client, arguments, _environment);

    /// <summary>For a command whose output the test reads itself.</summary>
    public ProcessStartInfo Podman(params string[] arguments)
    {
        var start = new ProcessStartInfo(Client, arguments) { RedirectStandardOutput = true };
        _environment.ToList().ForEach(variable => start.Environment[variable.Key] = variable.Value);
        return start;
    }

    /// <summary>The ids of the containers, running or not, whose name holds <paramref name="name"/>.</summary>
    public async Task<string[]> ContainersAsync(string name) =>
        (await PodmanAsync("ps", "--all", "--quiet", "--filter", $"name={name}")).Split('\n', StringSplitOptions.RemoveEmptyEntries);

    /// <summary>Kills the engine's API. Podman's containers live on.</summary>
    public Task CrashAsync() => TestProcess.SignalAsync(int.Parse(File.ReadAllText(Path.Join(_folder, "pid")), null), "KILL");

    public async Task ResumeAsync()
    {
        var exported = (await TestProcess.RunAsync(Script, ["start", _folder])).Split("export ")[^1].Split(' ');
        _environment = exported.Select(pair => pair.Split('=')).ToDictionary(pair => pair[0], pair => pair[1].Trim());
    }

    public async ValueTask DisposeAsync() => await TestProcess.RunAsync(Script, ["stop", _folder]);
}

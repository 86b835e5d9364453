using System.Text.Json;
using System.Text.Json.Nodes;
using Ploinky.Core.Network;

namespace Ploinky.Router.Tests.Servers;

/// <summary>A deployment to which tests add copies of <c>server.mjs</c>, as stdio workloads or as remote servers.</summary>
public abstract class Fixture : IAsyncLifetime
{
    public const int MessageLimit = 1_000_000;

    private readonly List<TestProcess> _remotes = [];
    private Deployment? _deployment;
    private int _added;

    public static string Script { get; } = Checkout.PathOf("tests/Ploinky.Router.Tests/Servers/server.mjs");

    public TestWorkspace Workspace { get; } = new();

    public Deployment Deployment => _deployment!;

    public abstract ValueTask InitializeAsync();

    /// <param name="kind">The server's arguments, such as "legacy stdio".</param>
    /// <param name="more">Further members of its RunConfig.</param>
    /// <returns>The workload's name, once it runs.</returns>
    public async Task<string> AddAsync(string kind, object? more = null, string? name = null)
    {
        Requires.Program("node");
        name ??= $"s{Interlocked.Increment(ref _added)}";
        var transport = kind.Split(' ')[1];
        object source = transport == "stdio"
            ? new { image = "cmd://node", cmd_args = (string[])[Script, .. kind.Split(' '), MarkOf(name)] }
            : new { remote_url = $"{(await StartRemoteAsync(kind)).Site}/{(transport == "sse" ? "sse" : "mcp")}" };
        return await AddConfigAsync(name, source, more);
    }

    public async Task<string> AddConfigAsync(string name, object source, object? more = null)
    {
        var config = JsonSerializer.SerializeToNode(source)!.AsObject();
        foreach (var (key, value) in JsonSerializer.SerializeToNode(more ?? new { })!.AsObject())
        {
            config[key] = value?.DeepClone();
        }

        Workspace.AddServer(name, config.ToJsonString());

        // The Router answers this itself, once the workload is up, and does not connect for it.
        await Eventually.Gives(
            async () => await (await Deployment.Http.GetAsync($"/mcps/{name}/nothing")).Content.ReadAsStringAsync(),
            answer => answer.Contains("Not Found", StringComparison.Ordinal),
            $"{name} runs",
            config.ContainsKey("target_port") ? TestEngine.FirstStart : null);
        return name;
    }

    public async Task<(TestProcess Process, string Site)> StartRemoteAsync(string kind, Dictionary<string, string>? environment = null)
    {
        environment = new(environment ?? []);
        environment.TryAdd("MCP_PORT", $"{Ports.Free()}");
        var process = new TestProcess(Requires.Program("node"), [Script, .. kind.Split(' ')], environment);
        lock (_remotes)
        {
            _remotes.Add(process);
        }

        await Eventually.Holds(
            () => process.HasExited ? throw new InvalidOperationException(process.Output) : process.Output != "", "it listens");
        return (process, $"http://127.0.0.1:{environment["MCP_PORT"]}{environment.GetValueOrDefault("BASE")}");
    }

    /// <summary>How many processes of a stdio workload there are.</summary>
    public int CopiesOf(string name) => Directory.GetDirectories("/proc").Count(folder =>
    {
        try
        {
            return File.ReadAllText(Path.Join(folder, "cmdline")).Contains(MarkOf(name) + '\0', StringComparison.Ordinal);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    });

    /// <summary>A client of one workload or, with none named, of all.</summary>
    public Task<Client> ConnectAsync(string era, string? workload, string capabilities = "{}") =>
        Client.ConnectAsync(Deployment.Http, workload is null ? "/mcp" : $"/mcps/{workload}/mcp", era, JsonNode.Parse(capabilities)!);

    public virtual async ValueTask DisposeAsync()
    {
        await (_deployment?.DisposeAsync() ?? default);
        await Task.WhenAll(_remotes.Select(remote => remote.DisposeAsync().AsTask()));
        Workspace.Dispose();
        GC.SuppressFinalize(this);
    }

    protected async Task StartAsync(Dictionary<string, string>? settings = null) => _deployment =
        await Deployment.StartAsync(Workspace, settings: [.. settings ?? [], new("PLOINKY_MAX_MESSAGE_BYTES", $"{MessageLimit}")]);

    private string MarkOf(string name) => $"{Workspace.Layout.Id}-{name}";
}

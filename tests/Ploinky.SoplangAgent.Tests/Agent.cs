using Ploinky.Core.Network;
using Ploinky.Core.Workspaces;

namespace Ploinky.SoplangAgent.Tests;

/// <summary>The service as a real process, by itself, on a workspace of its own. It does not watch files unless it is told to.</summary>
public sealed class Agent : IAsyncLifetime
{
    private readonly HttpClient _http;

    public Agent()
        : this([])
    {
    }

    private Agent((string Name, string Value)[] overrides)
    {
        var settings = new Dictionary<string, string>
        {
            [Workspace.Setting] = Files.Root,
            [WorkspaceKeys.ServiceKeySetting] = Deployment.ServiceKey,
            ["SOPLANG_WATCH"] = "false",
        };
        Array.ForEach(overrides, setting => settings[setting.Name] = setting.Value);
        Service = new ServiceProcess(Services.SoplangAgent, new Uri($"http://127.0.0.1:{Ports.Free()}"), settings);
        _http = new HttpClient { BaseAddress = Service.Url, DefaultRequestHeaders = { { InternalHeaders.Key, Deployment.ServiceKey } } };
        Client = new SoplangClient(new RawMcpClient(_http, "/mcp"));
    }

    public TestWorkspace Files { get; } = new();

    public ServiceProcess Service { get; }

    public SoplangClient Client { get; }

    /// <summary>Not started yet.</summary>
    public static Agent With(params (string Name, string Value)[] settings) => new(settings);

    public static async Task<Agent> StartAsync(params (string Name, string Value)[] settings)
    {
        var agent = new Agent(settings);
        await agent.InitializeAsync();
        return agent;
    }

    public async ValueTask InitializeAsync() => await Service.StartAsync();

    /// <summary>Removes every document and file, for the next test of a class that shares this process.</summary>
    public async Task ClearAsync()
    {
        foreach (var entry in new DirectoryInfo(Files.Root).EnumerateFileSystemInfos().Where(entry => entry.Name != ".ploinky"))
        {
            (entry is DirectoryInfo folder ? () => folder.Delete(recursive: true) : (Action)entry.Delete)();
        }

        foreach (var id in SoplangClient.Strings(await Client.CallAsync("Documents.getAllDocuments")))
        {
            await Client.CallAsync("Documents.deleteDocument", id);
        }
    }

    public async ValueTask DisposeAsync()
    {
        _http.Dispose();
        await Service.DisposeAsync();
        Files.Dispose();
    }
}

/// <summary>For a class whose tests share one process, and each start with an empty workspace.</summary>
public abstract class SharedAgentTests(Agent agent) : IClassFixture<Agent>, IAsyncLifetime
{
    protected SoplangClient Client => agent.Client;

    protected TestWorkspace Files => agent.Files;

    public static string Sample(string name) => File.ReadAllText(Path.Join(AppContext.BaseDirectory, "Corpus/documents", name));

    public async ValueTask InitializeAsync() => await agent.ClearAsync();

    public ValueTask DisposeAsync()
    {
        GC.SuppressFinalize(this);
        return ValueTask.CompletedTask;
    }
}

using System.Text.Json.Nodes;
using Ploinky.Core.Network;
using Ploinky.Core.Workspaces;
using Ploinky.Explorer.Tests;

[assembly: AssemblyFixture(typeof(SharedExplorer))]

namespace Ploinky.Explorer.Tests;

/// <summary>An Explorer process, called as the Router calls it.</summary>
public sealed class ExplorerServer : IAsyncDisposable
{
    private IAsyncDisposable? _process;

    public ExplorerServer(TestWorkspace workspace, params (string Name, string Value)[] settings)
    {
        Settings = settings.ToDictionary();
        Settings[Workspace.Setting] = workspace.Root;
        Settings[WorkspaceKeys.ServiceKeySetting] = Deployment.ServiceKey;
        Http = new() { BaseAddress = Url, DefaultRequestHeaders = { { InternalHeaders.Key, Deployment.ServiceKey } } };
        Mcp = new(Http, "/mcp");
    }

    public Uri Url { get; } = new($"http://127.0.0.1:{Ports.Free()}");

    public Dictionary<string, string> Settings { get; }

    public HttpClient Http { get; }

    public RawMcpClient Mcp { get; }

    public TestProcess Process => ((ServiceProcess)_process!).Process;

    public async Task<ExplorerServer> StartAsync()
    {
        var service = new ServiceProcess(Services.Explorer, Url, Settings);
        _process = service;
        await service.StartAsync();
        return this;
    }

    public async Task<SmallDisk> StartWithSmallDiskAsync(string folder) =>
        (SmallDisk)(_process = await SmallDisk.StartAsync("Ploinky.Explorer", Url, Settings, folder));

    public Task<string> CallAsync(string tool, object? arguments = null) => Mcp.CallTextAsync(tool, arguments);

    public async Task<JsonNode> JsonAsync(string tool, object? arguments = null) => JsonNode.Parse(await CallAsync(tool, arguments))!;

    /// <summary>The message of a call that must fail.</summary>
    public async Task<string> ErrorAsync(string tool, object? arguments = null)
    {
        var result = await Mcp.CallAsync(tool, arguments);
        Assert.True((bool?)result["isError"], $"{tool} succeeded: {result.ToJsonString()}");
        var text = RawMcpClient.TextOf(result);
        Assert.StartsWith("Error: ", text);
        return text["Error: ".Length..];
    }

    public ValueTask DisposeAsync()
    {
        Http.Dispose();
        return _process?.DisposeAsync() ?? ValueTask.CompletedTask;
    }
}

public sealed class SharedExplorer : IAsyncLifetime
{
    public TestWorkspace Workspace { get; } = new();

    public ExplorerServer Server { get; private set; } = null!;

    public async ValueTask InitializeAsync() => Server = await new ExplorerServer(Workspace).StartAsync();

    public async ValueTask DisposeAsync()
    {
        await Server.DisposeAsync();
        Workspace.Dispose();
    }
}

/// <summary>Gives each test a folder of its own in the shared server's workspace.</summary>
public abstract class ExplorerTest(SharedExplorer shared)
{
    protected string Name { get; } = Directory.CreateDirectory(shared.Workspace.PathOf($"t{Guid.NewGuid():N}")).Name;

    protected string Here => Workspace.PathOf(Name);

    protected TestWorkspace Workspace => shared.Workspace;

    protected ExplorerServer Server => shared.Server;

    protected string At(string relative) => Path.Join(Here, relative);

    protected string Write(string relative, string text = "") => Workspace.Write($"{Name}/{relative}", text);

    protected string Write(string relative, byte[] bytes)
    {
        File.WriteAllBytes(Write(relative), bytes);
        return At(relative);
    }

    protected string Link(string relative, string target) => File.CreateSymbolicLink(At(relative), target).FullName;

    protected Task PipeAsync(string relative) => TestProcess.RunAsync("mkfifo", [At(relative)]);

    protected string Read(string relative) => File.ReadAllText(At(relative));

    protected string[] Entries() =>
        Directory.GetFileSystemEntries(Here, "*", SearchOption.AllDirectories)
            .Select(path => Path.GetRelativePath(Here, path))
            .Order(StringComparer.Ordinal)
            .ToArray();
}

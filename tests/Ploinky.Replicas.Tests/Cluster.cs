using System.Text.Json;
using System.Text.Json.Nodes;
using Ploinky.Core.Network;
using Ploinky.Core.Workspaces;
using Ploinky.Router.Tests.Servers;

namespace Ploinky.Replicas.Tests;

/// <summary>Two of every service on one workspace, PostgreSQL and RabbitMQ, behind nginx. Tests leave it as they found it.</summary>
public sealed class Cluster : IAsyncLifetime
{
    private const string Policy = """
        version: 1
        audit_config: { eventTypes: [mcp_tool_call] }
        workloads:
          legacy:
            rate_limits: [{ calls: 2, per: 1h, tools: [regional] }]
          pinned: { pin_tools: true }
        """;

    private readonly Stack<IAsyncDisposable> _parts = new();
    private readonly Dictionary<string, ServiceProcess[]> _services = [];
    private Task? _started;

    public TestWorkspace Workspace { get; } = new();

    public PostgresServer Postgres { get; private set; } = null!;

    public RabbitServer Rabbit { get; private set; } = null!;

    /// <summary>The admin's client of nginx.</summary>
    public HttpClient Front { get; private set; } = null!;

    /// <summary>The admin's client of each Router.</summary>
    public HttpClient[] Routers { get; private set; } = [];

    public ServiceProcess[] this[string service] => _services[service];

    public static HttpClient ClientOf(Uri url, string? token = Deployment.AdminToken) =>
        new() { BaseAddress = url, DefaultRequestHeaders = { Authorization = token is null ? null : new("Bearer", token) } };

    /// <summary>Started by the first test that asks, so that a missing prerequisite skips tests and does not fail a fixture.</summary>
    public Task StartedAsync() => _started ??= StartAsync();

    /// <summary>Adds a copy of the Router's test server, over stdio.</summary>
    public void AddServer(string name, string era, object? more = null)
    {
        var config = JsonSerializer.SerializeToNode(more ?? new { })!;
        config["image"] = "cmd://node";
        config["cmd_args"] = new JsonArray(Checkout.PathOf("tests/Ploinky.Router.Tests/Servers/server.mjs"), era, "stdio");
        Workspace.AddServer(name, config.ToJsonString());
    }

    public Task ServingAsync(params string[] workloads) => Task.WhenAll(
        from router in Routers
        from name in workloads
        select Eventually.Gives(
            () => new RawMcpClient(router, $"/mcps/{name}/mcp").SendAsync("tools/list"),
            reply => reply["result"] is not null,
            $"{name} answers"));

    public Task AllServingAsync() => ServingAsync("work", "legacy", "modern", "own", "explorer", "soplangAgent");

    /// <summary>One client, whose session is made at the first Router, as it reaches each Router.</summary>
    public async Task<(Client First, Client Second)> ConnectAsync(string era, string workload, string capabilities = "{}")
    {
        var (path, offered) = ($"/mcps/{workload}/mcp", JsonNode.Parse(capabilities)!);
        var first = await Client.ConnectAsync(Routers[0], path, era, offered);
        return (first, new(Routers[1], path, era == "modern" ? offered : null) { Session = first.Session });
    }

    public ValueTask InitializeAsync() => ValueTask.CompletedTask;

    public async ValueTask DisposeAsync()
    {
        // Agents and servers end with their input, so nothing is left by not draining.
        var processes = _services.Values.SelectMany(pair => pair);
        await Task.WhenAll(processes.Select(service => service.KillAsync())).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await Task.WhenAll(_parts.Concat(processes).Select(part => part.DisposeAsync().AsTask()));
        Workspace.Dispose();
    }

    private async Task StartAsync()
    {
        Requires.Program("node");
        var nginx = Requires.Program("nginx", "/usr/sbin");
        Workspace.Write(".ploinky/policy.yaml", Policy);
        Workspace.AddAgent("work", """
            { "tools": [
              { "name": "cat", "command": ["cat"], "inputSchema": { "n": "number" } },
              { "name": "slow", "command": "sleep 2.5; cat", "inputSchema": { "n": "number" } } ] }
            """);
        AddServer("legacy", "legacy");
        AddServer("modern", "modern");
        AddServer("own", "legacy", new { sharing = "per-client" });

        _parts.Push(Postgres = await PostgresServer.StartAsync());
        _parts.Push(Rabbit = await RabbitServer.StartAsync());
        var urls = Services.All.ToDictionary(kind => kind, _ => (Uri[])[FreeUrl(), FreeUrl()]);
        var front = new Nginx(nginx, Path.Join(Workspace.Outside, "nginx"), urls[Services.Router]);
        _parts.Push(front);

        // Only the first replica's address is given, so it is the roster that finds the second.
        var addresses = urls.ToDictionary(url => Services.AddressSetting(url.Key), url => $"{url.Value[0]}");
        var settings = new Dictionary<string, string>(addresses)
        {
            [Core.Workspaces.Workspace.Setting] = Workspace.Root,
            [WorkspaceKeys.AdminTokenSetting] = Deployment.AdminToken,
            [WorkspaceKeys.ServiceKeySetting] = Deployment.ServiceKey,
            ["ConnectionStrings__ploinky"] = await Postgres.CreateDatabaseAsync(),
            ["ConnectionStrings__bus"] = Rabbit.ConnectionString,
            ["PLOINKY_RUNTIME"] = "process",
            ["DOCKER_HOST"] = $"unix://{Workspace.Outside}/no-engine.sock",
            ["PLOINKY_TASK_LEASE_SECONDS"] = "5",
            ["PLOINKY_MAX_MESSAGE_BYTES"] = "1000000",
            ["PLOINKY_DRAIN_DELAY"] = "1s",
        };
        foreach (var (kind, pair) in urls)
        {
            _services[kind] = Array.ConvertAll(pair, url => new ServiceProcess(kind, url, new Dictionary<string, string>(settings)
            {
                ["PLOINKY_PORT"] = $"{(kind == Services.Router ? url : front.Url).Port}",
            }));
        }

        await Task.WhenAll(_services.Values.Select(pair => pair[0].StartAsync()));
        await Task.WhenAll(_services.Values.Select(pair => pair[1].StartAsync()));
        (Front, Routers) = (ClientOf(front.Url), [.. urls[Services.Router].Select(url => ClientOf(url))]);
        await AllServingAsync();
    }

    private static Uri FreeUrl() => new($"http://127.0.0.1:{Ports.Free()}");
}

[CollectionDefinition]
public sealed class InCluster : ICollectionFixture<Cluster>;

[Collection(typeof(InCluster))]
public abstract class ClusterTest(Cluster cluster) : IAsyncLifetime
{
    protected Cluster Cluster => cluster;

    public async ValueTask InitializeAsync() => await cluster.StartedAsync();

    public ValueTask DisposeAsync()
    {
        GC.SuppressFinalize(this);
        return ValueTask.CompletedTask;
    }
}

using System.Net.Http.Json;
using Ploinky.Core.Network;
using Ploinky.Core.Workloads;
using Ploinky.Core.Workspaces;

namespace Ploinky.Testing;

/// <summary>
/// The Router, Workloads and any further services as real processes, wired as the AppHost wires them.
/// Agents run as host processes unless the settings say otherwise, and no engine of the machine's is ever contacted.
/// </summary>
public sealed class Deployment : IAsyncDisposable
{
    public const string AdminToken = "test-admin-token";
    public const string ServiceKey = "test-service-key";

    private readonly Dictionary<string, ServiceProcess> _services;

    private Deployment(
        TestWorkspace workspace, string[] services, IEnumerable<KeyValuePair<string, string>> overrides, string[]? command)
    {
        var urls = services.ToDictionary(name => name, _ => new Uri($"http://127.0.0.1:{Ports.Free()}"));
        var settings = urls.ToDictionary(url => Services.AddressSetting(url.Key), url => url.Value.ToString());
        settings[Workspace.Setting] = workspace.Root;
        settings[WorkspaceKeys.AdminTokenSetting] = AdminToken;
        settings[WorkspaceKeys.ServiceKeySetting] = ServiceKey;
        settings["PLOINKY_PORT"] = $"{urls[Services.Router].Port}";
        settings["PLOINKY_RUNTIME"] = "process";
        settings["DOCKER_HOST"] = $"unix://{workspace.Outside}/no-engine.sock";
        foreach (var (name, value) in overrides)
        {
            settings[name] = value;
        }

        Settings = settings;
        _services = urls.ToDictionary(
            url => url.Key,
            url => command is null
                ? new ServiceProcess(url.Key, url.Value, settings)
                : new(url.Key, url.Value, settings) { Command = command });
        Http = new() { BaseAddress = Url };
        Admin = new() { BaseAddress = Url, DefaultRequestHeaders = { Authorization = new("Bearer", AdminToken) } };
    }

    /// <summary>The Router's address.</summary>
    public Uri Url => _services[Services.Router].Url;

    /// <summary>A client of the Router with no login.</summary>
    public HttpClient Http { get; }

    public HttpClient Admin { get; }

    /// <summary>The environment of every service, for starting a replica.</summary>
    public IReadOnlyDictionary<string, string> Settings { get; }

    public ServiceProcess this[string service] => _services[service];

    /// <summary>Returns when every service is healthy. Agents may still be starting.</summary>
    public static Task<Deployment> StartAsync(
        TestWorkspace workspace, string[]? services = null, IEnumerable<KeyValuePair<string, string>>? settings = null) =>
        StartAsync(new(workspace, [Services.Router, Services.Workloads, .. services ?? []], settings ?? [], command: null));

    /// <summary>Every service in one process, which goes by the Router's name, as <c>ploinky start</c> runs them.</summary>
    public static Task<Deployment> StartInOneProcessAsync(TestWorkspace workspace, IEnumerable<KeyValuePair<string, string>> settings) =>
        StartAsync(new(workspace, [Services.Router], settings, [Checkout.AssemblyOf("Ploinky.Cli"), "host"]));

    /// <summary>One workload's MCP endpoint or, with no name, the aggregate.</summary>
    public RawMcpClient Mcp(string? workload = null) => new(Http, workload is null ? "/mcp" : $"/mcps/{workload}/mcp");

    public async Task<WorkloadInfo?> WorkloadAsync(string name) =>
        (await Admin.GetFromJsonAsync("/api/v1beta/workloads?all=true", WorkloadJson.Default.WorkloadList))!.Workloads
            .FirstOrDefault(workload => workload.Name == name);

    public Task<string> LogAsync(string name) => Admin.GetStringAsync($"/api/v1beta/workloads/{name}/logs");

    public async Task<WorkloadInfo> WaitForAsync(string name, WorkloadState state = WorkloadState.Running, TimeSpan? deadline = null) =>
        (await Eventually.Gives(() => WorkloadAsync(name), workload => workload?.Status == state, $"{name} is {state}", deadline))!;

    /// <summary>Waits until the workload answers through the Router.</summary>
    public Task WaitUntilServingAsync(string name) =>
        Eventually.Gives(() => Mcp(name).SendAsync("ping"), reply => reply["result"] is not null, $"{name} answers");

    public async ValueTask DisposeAsync()
    {
        Http.Dispose();
        Admin.Dispose();
        await Task.WhenAll(_services.Values.Select(service => service.DisposeAsync().AsTask()));
    }

    private static async Task<Deployment> StartAsync(Deployment deployment)
    {
        try
        {
            await Task.WhenAll(deployment._services.Values.Select(service => service.StartAsync()));
            return deployment;
        }
        catch
        {
            await deployment.DisposeAsync();
            throw;
        }
    }
}

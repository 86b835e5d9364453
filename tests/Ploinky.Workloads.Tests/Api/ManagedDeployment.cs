using System.Text.Json;
using System.Text.Json.Nodes;

namespace Ploinky.Workloads.Tests.Api;

[CollectionDefinition(ManagedDeployment.Name)]
public sealed class Managed : ICollectionFixture<ManagedDeployment>;

/// <summary>A deployment with a home folder of its own, for the tests of the management API.</summary>
public sealed class ManagedDeployment : IAsyncLifetime
{
    public const string Name = "Management";

    public static string EchoServer { get; } = Checkout.PathOf("bench/lib/echo-server.mjs");

    public TestWorkspace Workspace { get; } = new();

    public Deployment Deployment { get; private set; } = null!;

    public string Home => Path.Join(Workspace.Outside, "home");

    public async ValueTask InitializeAsync() =>
        Deployment = await Deployment.StartAsync(Workspace, settings: [new("HOME", Home), new("PLOINKY_REGISTRY_SYNC", "2s")]);

    /// <summary>Sends a request to the management API as the admin, and checks its status.</summary>
    /// <param name="request">The method and the path below /api/v1beta.</param>
    public async Task<JsonNode> ExpectAsync(int status, string request, object? body = null)
    {
        using var message = new HttpRequestMessage(new(request.Split(' ')[0]), $"/api/v1beta/{request.Split(' ')[1]}");
        message.Content = body is null ? null : new StringContent(body as string ?? JsonSerializer.Serialize(body));
        using var response = await Deployment.Admin.SendAsync(message);
        var text = await response.Content.ReadAsStringAsync();
        Assert.True(status == (int)response.StatusCode, $"{request} gave {response.StatusCode}: {text}");
        return JsonNode.Parse(text is "" ? "{}" : text)!;
    }

    public async Task<string> RefusalAsync(int status, string request, object? body = null) =>
        (string)(await ExpectAsync(status, request, body))["detail"]!;

    public Task<JsonNode> AddEchoAsync(string name, string? group = null)
    {
        Requires.Program("node");
        return ExpectAsync(201, "POST workloads", new { name, group, image = "cmd://node", cmd_arguments = new[] { EchoServer } });
    }

    public async ValueTask DisposeAsync()
    {
        await Deployment.DisposeAsync();
        Workspace.Dispose();
    }
}

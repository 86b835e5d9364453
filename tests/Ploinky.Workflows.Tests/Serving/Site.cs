using System.Text.Json;
using System.Text.Json.Nodes;
using Ploinky.Core.Network;
using Ploinky.Router.Tests.Servers;

namespace Ploinky.Workflows.Tests.Serving;

/// <summary>
/// One deployment, whose tests take turns. The group <c>team</c> has a server of each era, and the default group has two agents, of
/// which one is broken.
/// </summary>
public sealed class Site : IAsyncLifetime
{
    private const string Ledger = """
        { "tools": [
            { "name": "note", "command": "cat >>notes; echo >>notes; printf noted", "cwd": "workspace", "inputSchema": { "n": "integer" } },
            { "name": "wait", "command": "cat >>waits; echo >>waits; until test -e go; do sleep .1; done; printf went",
              "cwd": "workspace" },
            { "name": "later", "command": "printf later", "async": true }] }
        """;

    private const string Policy = """
        workloads:
          vault:
            require_approval: pay
            authz_config:
              type: cedarv1
              cedar: { policies: 'permit(principal, action, resource) unless { resource.name == "secret" };' }
        """;

    private Deployment? _deployment;

    public TestWorkspace Workspace { get; } = new();

    public Deployment Deployment => _deployment!;

    public async ValueTask InitializeAsync()
    {
        Requires.Program("node");
        Workspace.Write(".ploinky/policy.yaml", Policy);
        Workspace.AddAgent("ledger", Ledger).AddAgent("broken", null, """{ "container": 5 }""");
        AddServer("old", "team", "Ploinky.Router.Tests/Servers/server.mjs", "legacy", "stdio", "paged");
        AddServer("new", "team", "Ploinky.Router.Tests/Servers/server.mjs", "modern", "stdio");
        _deployment = await Deployment.StartAsync(Workspace, [Services.TaskQueue]);
        await Task.WhenAll(((string[])["ledger", "old", "new"]).Select(Deployment.WaitUntilServingAsync));
    }

    /// <summary>Adds a server that speaks one era, and is named after it.</summary>
    public Task AddEraAsync(string era, string group)
    {
        AddServer(era, group, "Ploinky.Router.Tests/Servers/server.mjs", era, "stdio");
        return Deployment.WaitUntilServingAsync(era);
    }

    /// <summary>Adds a server with these tools, or moves it to another group.</summary>
    public Task AddNamedAsync(string name, string group, params string[] tools)
    {
        AddServer(name, group, "Ploinky.Workflows.Tests/Serving/named.mjs", [name, .. tools]);
        return Eventually.Gives(
            () => Deployment.Mcp(group).SendAsync("tools/list"),
            list => $"{list["result"]?["tools"]}".Contains(name),
            $"{name} is in {group}");
    }

    /// <summary>Writes a definition as an editor would, and waits until a server of that name answers.</summary>
    public async Task<RawMcpClient> DefineAsync(string name, string text)
    {
        Workspace.Write($".ploinky/virtual/{name}.yaml", text.Contains("kind:") ? text : $"name: {name}\n{text}");
        await Deployment.WaitUntilServingAsync(name);
        return Deployment.Mcp(name);
    }

    public Task<Client> ConnectAsync(string era, string name, string capabilities = "{}") =>
        Client.ConnectAsync(Deployment.Http, $"/mcps/{name}/mcp", era, JsonNode.Parse(capabilities)!);

    /// <summary>Runs <c>ploinky vmcp</c>, which must end with this code.</summary>
    public async Task<string> VmcpAsync(int code, params string[] words)
    {
        await using var process = new TestProcess(
            "dotnet", [Checkout.AssemblyOf("Ploinky.Cli"), "vmcp", .. words], Deployment.Settings, Workspace.Root);
        Assert.True(await process.ExitCodeAsync() == code, process.Output);
        return process.Output;
    }

    public async ValueTask DisposeAsync()
    {
        await (_deployment?.DisposeAsync() ?? default);
        Workspace.Dispose();
    }

    private void AddServer(string name, string group, string script, params string[] arguments) => Workspace.AddServer(
        name,
        JsonSerializer.Serialize(new { image = "cmd://node", group, cmd_args = arguments.Prepend(Checkout.PathOf($"tests/{script}")) }));
}

[CollectionDefinition]
public sealed class OnSite : ICollectionFixture<Site>;

internal static class Talk
{
    public static async Task<List<string>> ToolsAsync(this RawMcpClient client) =>
        [.. (await client.ResultAsync("tools/list"))["tools"]!.AsArray().Select(tool => (string)tool!["name"]!).Order()];

    public static async Task<string?> RefusalAsync(this RawMcpClient client, string tool, object? arguments = null) =>
        (string?)(await client.SendAsync("tools/call", new { name = tool, arguments = arguments ?? new { } }))["error"]?["message"];

    /// <summary>Calls a tool, and gives each question the next answer in the way of the client's era.</summary>
    public static async Task<string> ConverseAsync(this Client client, string tool, params object[] answers)
    {
        if (client.Session is not null)
        {
            await using var call = client.StartCall(tool);
            foreach (var result in answers)
            {
                await client.TellAsync(new { jsonrpc = "2.0", id = (await call.UntilAsync("elicitation/create"))[^1]["id"], result });
            }

            return await call.TextAsync();
        }

        var reply = await client.ResultAsync("tools/call", new { name = tool });
        foreach (var answer in answers)
        {
            var inputResponses = new Dictionary<string, object> { [reply["inputRequests"]!.AsObject().Single().Key] = answer };
            reply = await client.ResultAsync("tools/call", new { name = tool, requestState = reply["requestState"], inputResponses });
        }

        return RawMcpClient.TextOf(reply);
    }
}

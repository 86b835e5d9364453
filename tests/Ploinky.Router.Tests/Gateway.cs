using Ploinky.Router.Tests;

[assembly: AssemblyFixture(typeof(Gateway))]

namespace Ploinky.Router.Tests;

/// <summary>One deployment for the tests that change nothing: the demo, a second agent, one with a server, and a broken one.</summary>
public sealed class Gateway : IAsyncLifetime
{
    public const int MessageLimit = 100_000;

    public TestWorkspace Workspace { get; } = new();

    public Deployment Deployment { get; private set; } = null!;

    public async ValueTask InitializeAsync()
    {
        Workspace.EnableDemo().SetStaticAgent("demo").AddAgent("broken", null, "{\n  \"container\": 5\n}").AddAgent("second", """
            { "tools": [
                { "name": "echo", "command": "printf second" },
                { "name": "cat", "command": "cat", "inputSchema": { "n": "number", "tags": { "type": "array", "optional": true } } },
                { "name": "hangs", "command": "echo $$ >pid; exec sleep 600" }],
              "resources": [{ "name": "note", "template": "notes://{id}", "command": "printf note" }] }
            """);
        Workspace.WriteAgentFile("own", "server.mjs", File.ReadAllText(Checkout.PathOf("tests/Ploinky.Router.Tests/own-server.mjs")));
        Workspace.AddAgent("own", null, """{ "agent": "node server.mjs" }""");

        Deployment = await Deployment.StartAsync(Workspace, settings: [new("PLOINKY_MAX_MESSAGE_BYTES", $"{MessageLimit}")]);
        await Task.WhenAll(Deployment.WaitUntilServingAsync("demo"), Deployment.WaitUntilServingAsync("second"));
    }

    /// <summary>The deployment, once the agent with its own server answers.</summary>
    public async Task<Deployment> WithOwnServerAsync()
    {
        Requires.Program("node");
        await Deployment.WaitUntilServingAsync("own");
        return Deployment;
    }

    public async ValueTask DisposeAsync()
    {
        await Deployment.DisposeAsync();
        Workspace.Dispose();
    }
}

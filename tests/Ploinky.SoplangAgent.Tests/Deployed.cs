using Ploinky.Core.Network;

namespace Ploinky.SoplangAgent.Tests;

/// <summary>The service behind a real Router, with the demo agent and one named <c>probe</c>.</summary>
public sealed class Deployed : IAsyncLifetime
{
    private const string Probe = """
        { "tools": [
          { "name": "input", "command": "cat",
            "inputSchema": { "count": "number", "flag": "boolean", "code": "string", "list": { "type": "array" } } },
          { "name": "hold", "command": "touch held; until [ -e released ]; do sleep 0.05; done; printf done", "cwd": "workspace" },
          { "name": "tally", "command": "echo >> tally; wc -l < tally | tr -d ' \\n'", "cwd": "workspace",
            "inputSchema": { "of": "string" } }
        ] }
        """;

    public TestWorkspace Files { get; } = new TestWorkspace().EnableDemo().AddAgent("probe", Probe);

    public Deployment Ploinky { get; private set; } = null!;

    public SoplangClient Client { get; private set; } = null!;

    public async ValueTask InitializeAsync()
    {
        Ploinky = await Deployment.StartAsync(Files, [Services.SoplangAgent]);
        Client = new SoplangClient(Ploinky.Mcp("soplangAgent"));
        await Task.WhenAll(new[] { "soplangAgent", "demo", "probe" }.Select(Ploinky.WaitUntilServingAsync));
    }

    public async ValueTask DisposeAsync()
    {
        await Ploinky.DisposeAsync();
        Files.Dispose();
    }
}

[CollectionDefinition(nameof(Deployed))]
public sealed class DeployedTests : ICollectionFixture<Deployed>;

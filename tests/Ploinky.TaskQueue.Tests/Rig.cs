using Ploinky.Core.Network;

namespace Ploinky.TaskQueue.Tests;

/// <summary>One deployment, which the tests of a collection use one after another and leave as they found it.</summary>
public abstract class Rig : IAsyncLifetime
{
    public const int PendingLimit = 300;
    public const int AttemptLimit = 6;

    // "gate" runs until the test opens it, and notes each start.
    private const string Tools = """
        { "name": "cat", "command": ["cat"], "inputSchema": { "n": "number", "text": { "type": "string", "optional": true } } },
        { "name": "later", "async": true, "command": "cat; echo note >&2", "inputSchema": { "n": "number" } },
        { "name": "fail", "async": true, "command": "echo partial; echo broken >&2; exit 3" },
        { "name": "slow", "command": "exec sleep 600", "timeoutMs": 200 },
        { "name": "gate", "async": true, "command": "sh gate.sh", "inputSchema": { "name": "string" } }
        """;

    private const string Gate = """
        name=$(sed 's/.*"input":{"name":"\([^"]*\)".*/\1/')
        echo "$name $$" >>starts
        echo "waiting at $name" >&2
        until [ -e "$name.open" ]; do sleep 0.05; done
        printf '%s' "$name"
        """;

    private Task<Deployment>? _started;
    private Deployment? _deployment;

    public TestWorkspace Workspace { get; } = new();

    /// <summary>Started by the first test that asks, so that a missing prerequisite skips tests and does not fail a fixture.</summary>
    public Task<Deployment> StartedAsync() => _started ??= StartAsync();

    /// <summary>A connection string for a new, empty store, or null where that is a file in the workspace.</summary>
    public abstract Task<string?> NewStoreAsync();

    /// <summary>Makes the deployment's store unwritable while <paramref name="meanwhile"/> runs.</summary>
    public abstract Task BreakStoreAsync(Func<Task> meanwhile);

    public void Open(string agent, string gate) => Workspace.WriteAgentFile(agent, $"{gate}.open", "");

    /// <summary>The runs of "gate" whose name begins so, in the order in which they started.</summary>
    public List<(string Name, int Process)> Starts(string agent, string prefix) =>
    [
        .. from line in File.ReadAllLines(Workspace.PathOf($".ploinky/repos/test/{agent}/starts"))
           where line.StartsWith(prefix, StringComparison.Ordinal)
           let parts = line.Split(' ')
           select (parts[0], int.Parse(parts[1], null)),
    ];

    public ValueTask InitializeAsync() => ValueTask.CompletedTask;

    public virtual async ValueTask DisposeAsync()
    {
        await (_deployment?.DisposeAsync() ?? ValueTask.CompletedTask);
        Workspace.Dispose();
        GC.SuppressFinalize(this);
    }

    protected abstract Task<Dictionary<string, string>> SettingsAsync();

    private async Task<Deployment> StartAsync()
    {
        Requires.NodePackage("@modelcontextprotocol/sdk");
        foreach (var (agent, slots) in new[] { ("work", 4), ("serial", 1) })
        {
            Workspace.WriteAgentFile(agent, "gate.sh", Gate);
            Workspace.WriteAgentFile(agent, "starts", "");
            Workspace.AddAgent(agent, $$"""{ "maxParallelTasks": {{slots}}, "tools": [{{Tools}}] }""");
        }

        Workspace.AddAgent("broken", $$"""{ "tools": [{{Tools}}] }""", """{ "container": 5 }""");
        var server = File.ReadAllText(Checkout.PathOf("tests/Ploinky.TaskQueue.Tests/own-server.mjs"));
        Workspace.WriteAgentFile("own", "server.mjs", server);
        Workspace.AddAgent("own", null, """{ "agent": "node server.mjs" }""");
        Workspace.WriteAgentFile("modern", "server.mjs", server);
        Workspace.AddAgent("modern", null, """{ "agent": "node server.mjs modern" }""");

        var settings = await SettingsAsync();
        settings["PLOINKY_MAX_PENDING_TASKS"] = $"{PendingLimit}";
        settings["PLOINKY_MAX_TASK_ATTEMPTS"] = $"{AttemptLimit}";
        var deployment = _deployment = await Deployment.StartAsync(Workspace, [Services.TaskQueue], settings);
        await Task.WhenAll(((string[])["work", "serial", "own", "modern"]).Select(deployment.WaitUntilServingAsync));
        return deployment;
    }
}

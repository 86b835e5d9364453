using Ploinky.Core.Network;
using Ploinky.Core.Processes;

namespace Ploinky.AgentServer.Tests;

/// <summary>The agent server as a process, serving a folder.</summary>
public sealed class RunningAgent : IAsyncDisposable
{
    private RunningAgent(string code)
    {
        var port = Ports.Free();
        var environment = new Dictionary<string, string>
        {
            ["PORT"] = $"{port}",
            ["AGENT_NAME"] = "tester",
            ["PLOINKY_MAX_OUTPUT_BYTES"] = "300000",
            [AgentVariables.CodeDirectory] = code,
            [AgentVariables.Key] = "agent-key",
        };
        Process = new("dotnet", [Checkout.AssemblyOf("Ploinky.AgentServer")], environment, Path.GetDirectoryName(code));
        Http = new() { BaseAddress = new($"http://127.0.0.1:{port}"), DefaultRequestHeaders = { { InternalHeaders.Key, "agent-key" } } };
        Mcp = new(Http, "/mcp");
    }

    public TestProcess Process { get; }

    public HttpClient Http { get; }

    public RawMcpClient Mcp { get; }

    public static async Task<RunningAgent> StartAsync(string code)
    {
        var agent = new RunningAgent(code);
        await Eventually.Holds(
            async () => agent.Process.HasExited
                ? throw new InvalidOperationException(agent.Process.Output)
                : (await agent.Http.GetAsync("/health")).IsSuccessStatusCode,
            "the agent server listens");
        return agent;
    }

    public ValueTask DisposeAsync() => Process.DisposeAsync();
}

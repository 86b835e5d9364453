using System.Text.Json.Nodes;
using Ploinky.Core.Network;
using Ploinky.Core.Processes;

[assembly: System.Runtime.Versioning.UnsupportedOSPlatform("windows")]

namespace Ploinky.Cli.Tests;

public sealed record Outcome(int Code, string Output, string Errors)
{
    public override string ToString() => $"exit code {Code}\n{Output}\n{Errors}";
}

/// <summary>Someone who runs the real command in a workspace. No engine of the machine's, and no git host, is ever contacted.</summary>
public sealed class User : IAsyncDisposable
{
    public User(TestWorkspace workspace)
    {
        Workspace = workspace;
        Settings = new()
        {
            ["PLOINKY_PORT"] = $"{Port}",
            ["PLOINKY_RUNTIME"] = "process",
            ["PLOINKY_REPO_BASE"] = Path.Join(workspace.Outside, "well-known"),
            ["DOCKER_HOST"] = $"unix://{workspace.Outside}/no-engine.sock",
            ["TERM"] = "xterm",
            ["NO_COLOR"] = "",
        };
    }

    public TestWorkspace Workspace { get; }

    public int Port { get; } = Ports.Free();

    public Dictionary<string, string> Settings { get; }

    public string[] Program { get; set; } = ["dotnet", Checkout.AssemblyOf("Ploinky.Cli")];

    /// <param name="line">Split as a shell would, with nothing expanded.</param>
    public async Task<Outcome> TryAsync(string line, string input = "")
    {
        var (inputFile, errorsFile) = (Workspace.Write($"../{Guid.NewGuid()}", input), Workspace.PathOf($"../{Guid.NewGuid()}"));
        string[] redirected = ["-c", "errors=$1; shift; exec \"$@\" <\"$0\" 2>\"$errors\"", inputFile, errorsFile];
        await using var process = new TestProcess("/bin/sh", [.. redirected, .. Program, .. Shell.Split(line)], Settings, Workspace.Root);
        return new(await process.ExitCodeAsync(TimeSpan.FromMinutes(5)), process.Output, File.ReadAllText(errorsFile));
    }

    /// <summary>The standard output of a command that must succeed.</summary>
    public async Task<string> RunAsync(string line, string input = "")
    {
        var outcome = await TryAsync(line, input);
        Assert.True(outcome.Code == 0, $"ploinky {line}: {outcome}");
        return outcome.Output;
    }

    /// <summary>The standard error of a command that must fail.</summary>
    public async Task<string> FailAsync(string line)
    {
        var outcome = await TryAsync(line);
        Assert.True(outcome.Code == 1, $"ploinky {line}: {outcome}");
        return outcome.Errors;
    }

    public async Task<JsonNode> JsonAsync(string line) => JsonNode.Parse(await RunAsync($"--json {line}"))!;

    public async Task<string> ToolAsync(string line) => RawMcpClient.TextOf(await JsonAsync($"client tool {line}"));

    public async Task<JsonNode> StatusAsync(string name) => (await JsonAsync($"status {name}"))["workloads"]![0]!;

    /// <summary>Runs the command on a real terminal of 101 by 33.</summary>
    public TestProcess OnTerminal(string line) => new(
        Requires.Program("script"),
        ["-qefc", $"stty cols 101 rows 33; exec {string.Join(' ', Program.Select(Shell.Quote))} {line}", "/dev/null"],
        Settings.Append(new("SHELL", "/bin/sh")),
        Workspace.Root);

    public async ValueTask DisposeAsync()
    {
        if (Workspace.Layout.IsRunning)
        {
            await TryAsync("shutdown");
        }

        Workspace.Dispose();
    }
}

using System.Collections.Concurrent;
using System.Diagnostics;

namespace Ploinky.Testing;

/// <summary>A real process whose output is kept, and which ends with the test.</summary>
public sealed class TestProcess : IAsyncDisposable
{
    private readonly ConcurrentQueue<string> _lines = new();
    private readonly Process _process;

    public TestProcess(
        string program,
        IEnumerable<string> arguments,
        IEnumerable<KeyValuePair<string, string>>? environment = null,
        string? directory = null)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            WorkingDirectory = directory ?? Path.GetTempPath(),
        };

        // The developer's own Ploinky settings must not reach the product under test.
        foreach (var name in start.Environment.Keys.Where(IsProductSetting).ToList())
        {
            start.Environment.Remove(name);
        }

        // A test's processes end before compiling their hot methods again would pay for itself. That would double their cost.
        start.Environment["DOTNET_TC_CallCounting"] = "0";
        foreach (var (name, value) in environment ?? [])
        {
            start.Environment[name] = value;
        }

        _process = Process.Start(start)!;
        _process.OutputDataReceived += Keep;
        _process.ErrorDataReceived += Keep;
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();
    }

    public int Id => _process.Id;

    public bool HasExited => _process.HasExited;

    /// <summary>Standard output and standard error so far.</summary>
    public string Output => string.Join('\n', _lines);

    /// <summary>Runs a program to its end and returns its output. Any exit code but 0 fails the test.</summary>
    public static async Task<string> RunAsync(
        string program,
        IEnumerable<string> arguments,
        IEnumerable<KeyValuePair<string, string>>? environment = null,
        string? directory = null)
    {
        await using var process = new TestProcess(program, arguments, environment, directory);
        var code = await process.ExitCodeAsync();
        Assert.True(code == 0, $"{program} exited with code {code}:\n{process.Output}");
        return process.Output;
    }

    /// <summary>Whether a process runs. One that has ended and waits to be reaped does not.</summary>
    public static bool IsAlive(int id)
    {
        using var ps = Process.Start(new ProcessStartInfo("ps", ["-o", "stat=", "-p", $"{id}"]) { RedirectStandardOutput = true })!;
        return ps.StandardOutput.ReadToEnd().Trim() is [not 'Z', ..];
    }

    public static Task SignalAsync(int id, string signal) => RunAsync("/bin/sh", ["-c", $"kill -{signal} {id} || true"]);

    public async Task<int[]> ChildrenAsync() => [.. (await RunAsync("pgrep", ["-P", $"{Id}"])).Split('\n').Select(int.Parse)];

    /// <summary>Waits for a line that holds <paramref name="cue"/>, then writes to standard input.</summary>
    public async Task TypeAsync(string cue, string keys)
    {
        await Eventually.Gives(() => Task.FromResult(Output), output => output.Contains(cue, StringComparison.Ordinal), $"it prints {cue}");
        await _process.StandardInput.WriteAsync(keys);
    }

    public async Task<int> ExitCodeAsync(TimeSpan? deadline = null)
    {
        await _process.WaitForExitAsync().WaitAsync(deadline ?? Eventually.Deadline);
        return _process.ExitCode;
    }

    /// <summary>SIGKILL, for this process alone.</summary>
    public async Task KillAsync()
    {
        _process.Kill();
        await Eventually.Holds(() => HasExited, "the killed process is gone");
    }

    /// <summary>SIGTERM, then SIGKILL for the whole tree if that is not enough.</summary>
    public async Task StopAsync()
    {
        if (HasExited)
        {
            return;
        }

        await SignalAsync(Id, "TERM");
        using var patience = new CancellationTokenSource(TimeSpan.FromSeconds(20));
        await _process.WaitForExitAsync(patience.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _process.Kill(entireProcessTree: true);
    }

    public async ValueTask DisposeAsync()
    {
        await StopAsync();
        _process.StandardInput.Close();
    }

    private static bool IsProductSetting(string name) =>
        name.Split('_')[0] is "PLOINKY" or "ConnectionStrings" or "OTEL" or "TOOLHIVE" or "ASSISTOS" or "SOPLANG" or "MCP" or "DOCKER"
            or "KUBERNETES" or "KUBECONFIG";

    private void Keep(object sender, DataReceivedEventArgs line)
    {
        if (line.Data is not null)
        {
            _lines.Enqueue(line.Data);
        }
    }
}

using Ploinky.Core.Network;

namespace Ploinky.Testing;

/// <summary>One of Ploinky's services as a process that a test can stop, kill and start again on the same port.</summary>
public sealed class ServiceProcess(string name, Uri url, IReadOnlyDictionary<string, string> settings) : IAsyncDisposable
{
    private TestProcess? _process;

    public Uri Url => url;

    /// <summary>What <c>dotnet</c> is given.</summary>
    public string[] Command { get; init; } = [Checkout.AssemblyOf(Services.AssemblyOf(name)), "--urls", url.ToString()];

    /// <summary>The latest run.</summary>
    public TestProcess Process => _process ?? throw new InvalidOperationException($"{name} has not been started.");

    public async Task StartAsync()
    {
        var process = _process = new TestProcess("dotnet", Command, settings);
        using var http = new HttpClient { BaseAddress = url };
        await Eventually.Holds(
            async () => process.HasExited
                ? throw new InvalidOperationException($"{name} exited while starting:\n{process.Output}")
                : (await http.GetAsync("/health")).IsSuccessStatusCode,
            $"{name} is healthy");
    }

    public Task KillAsync() => Process.KillAsync();

    public Task StopAsync() => Process.StopAsync();

    public ValueTask DisposeAsync() => _process?.DisposeAsync() ?? ValueTask.CompletedTask;
}

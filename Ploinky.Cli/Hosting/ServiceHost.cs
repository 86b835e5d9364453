using System.Collections.Concurrent;
using System.Diagnostics;
using System.Reflection;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Ploinky.Core.Configuration;
using Ploinky.Core.Network;
using Ploinky.Core.Workspaces;
using Ploinky.ServiceDefaults.Neighbours;

namespace Ploinky.Cli.Hosting;

/// <summary>
/// Runs each service's own entry point in this process. They speak the same HTTP as from processes of their own, but through memory.
/// </summary>
internal sealed class ServiceHost(IReadOnlyList<string> hosted) : IObserver<DiagnosticListener>, IObserver<KeyValuePair<string, object?>>
{
    private readonly ConcurrentBag<IHostApplicationLifetime> _lifetimes = [];
    private readonly TaskCompletionSource _allStarted = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private int _started;
    private volatile bool _isStopping;

    /// <summary>Returns when all have stopped, which they do together.</summary>
    /// <param name="started">Called once every service is listening.</param>
    /// <param name="settings">For every service, beyond the environment. They are arguments of a method, not of a process.</param>
    public async Task RunAsync(Workspace workspace, GatewaySettings gateway, string[] settings, Action started, CancellationToken stop)
    {
        using var subscription = DiagnosticListener.AllListeners.Subscribe(this);
        HashSet<int> ports = [gateway.Port];
        var urls = hosted.ToDictionary(service => service, service => service == Services.Router ? gateway.Url : FreeUrl(ports));
        string[] common =
        [
            $"--{Workspace.Setting}={workspace.Root}",
            $"--PLOINKY_PORT={gateway.Port}",
            $"--{NeighbourSetup.Setting}={true}",
            .. urls.Select(url => $"--services:{url.Key}:http:0={url.Value}"),
            .. settings,
        ];
        Task[] services = [.. hosted.Select(service => Run(Services.AssemblyOf(service), [.. common, $"--urls={urls[service]}"]))];

        var ended = Task.WhenAny([.. services, Task.Delay(Timeout.Infinite, stop)]);
        if (await Task.WhenAny(_allStarted.Task, ended) != ended)
        {
            started();
        }

        var first = await ended;
        _isStopping = true;
        _lifetimes.ToList().ForEach(lifetime => lifetime.StopApplication());
        await Task.WhenAll(services).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await (first.IsFaulted ? first : Task.CompletedTask);
    }

    /// <summary>
    /// The hosting library announces each host that it builds, which is the only way to reach one from outside its program.
    /// </summary>
    public void OnNext(DiagnosticListener value) => _ = value.Name == "Microsoft.Extensions.Hosting" ? value.Subscribe(this) : null;

    public void OnNext(KeyValuePair<string, object?> value)
    {
        if (value is ("HostBuilt", IHost host))
        {
            var lifetime = host.Services.GetRequiredService<IHostApplicationLifetime>();
            _lifetimes.Add(lifetime);
            lifetime.ApplicationStarted.Register(() =>
            {
                _ = Interlocked.Increment(ref _started) == hosted.Count && _allStarted.TrySetResult();
                if (_isStopping)
                {
                    lifetime.StopApplication();
                }
            });
        }
    }

    public void OnCompleted()
    {
    }

    public void OnError(Exception error)
    {
    }

    private static Uri FreeUrl(HashSet<int> taken) =>
        Ports.Free() is var port && taken.Add(port) ? new($"http://127.0.0.1:{port}") : FreeUrl(taken);

    private static Task<object?> Run(string assembly, string[] arguments) => Task.Factory.StartNew(
        () => Assembly.Load(assembly).EntryPoint!.Invoke(null, BindingFlags.DoNotWrapExceptions, null, [arguments], null),
        CancellationToken.None,
        TaskCreationOptions.LongRunning,
        TaskScheduler.Default);
}

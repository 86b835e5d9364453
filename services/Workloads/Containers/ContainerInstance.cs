using Ploinky.Core;
using Ploinky.Core.Workloads;
using Ploinky.Workloads.Lifecycle;

namespace Ploinky.Workloads.Containers;

internal sealed class ContainerInstance : IInstance
{
    private readonly CancellationTokenSource _watching = new();
    private readonly ContainerEngine _engine;
    private readonly string _id;
    private readonly bool _isSpare;

    public ContainerInstance(
        ContainerEngine engine,
        string id,
        string name,
        Uri url,
        StartRequest request,
        DateTimeOffset since,
        AgentProbe probe,
        TimeProvider time)
    {
        (_engine, _id, _isSpare, Container, Url) = (engine, id, request.IsSpare, name, url);
        Ended = WatchAsync(request, since, probe, time, _watching.Token);
    }

    public Isolation Isolation => Isolation.Container;

    public Uri Url { get; }

    public string? Container { get; }

    public string ContainerId => _id;

    public Task<string> Ended { get; }

    /// <summary>Cancelled once it has been disposed of.</summary>
    public CancellationToken Gone => _watching.Token;

    public async ValueTask DisposeAsync()
    {
        // If the engine is down there is no way to stop it, and the next start finds it by its label.
        await (_isSpare ? _engine.DiscardAsync(_id) : _engine.StopAsync(_id)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await _watching.CancelAsync();
    }

    private async Task<string> WatchAsync(
        StartRequest request, DateTimeOffset since, AgentProbe probe, TimeProvider time, CancellationToken cancellation)
    {
        while (true)
        {
            var logs = _engine.FollowLogsAsync(_id, since, request.Log.CaptureAsync, cancellation);
            try
            {
                var code = await _engine.WaitAsync(_id, cancellation);
                await logs.WaitAsync(TimeSpan.FromSeconds(1), time, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                return $"exited with code {code}";
            }
            catch (EngineRefusedException e) when (e.IsAbsent)
            {
                return "had its container removed";
            }
            catch (PloinkyException)
            {
                // Podman's containers outlive its API, and an agent that still answers is left to work.
                if (!await probe.IsReadyAsync(request.Spec.Name, Url, cancellation))
                {
                    return "was lost with the container engine";
                }
            }

            await Task.Delay(TimeSpan.FromSeconds(2), time, cancellation);
            since = time.GetUtcNow();
        }
    }
}

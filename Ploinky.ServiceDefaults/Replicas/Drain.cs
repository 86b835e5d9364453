using System.Runtime.InteropServices;
using Microsoft.Extensions.Options;
using Ploinky.Core;
using Ploinky.Core.Configuration;

namespace Ploinky.ServiceDefaults.Replicas;

/// <summary>Work of a service's own that a replica sees to before it stops. The token ends with the time for draining.</summary>
public interface IDrainable
{
    /// <summary>While requests are still taken.</summary>
    Task PrepareAsync(CancellationToken cancellation) => Task.CompletedTask;

    /// <summary>After the last request has come in.</summary>
    Task FinishAsync(CancellationToken cancellation) => Task.CompletedTask;
}

/// <summary>A replica's life: it joins the roster before it listens, and on SIGTERM lets the others take over before it stops.</summary>
internal sealed partial class Drain(
    Roster roster,
    Door door,
    IServiceProvider services,
    IHostApplicationLifetime lifetime,
    IOptions<HostOptions> host,
    IConfiguration configuration,
    TimeProvider time,
    ILogger<Drain> logger) : IHostLifetime, IDisposable
{
    /// <summary>A replica that needs no store of its own serves even if the database is away.</summary>
    private static readonly TimeSpan JoinPatience = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan LeastToStop = TimeSpan.FromSeconds(5);

    private readonly TimeSpan _delay = Read(configuration, "PLOINKY_DRAIN_DELAY", "2s");
    private readonly TimeSpan _limit = Read(configuration, "PLOINKY_DRAIN_TIME", "20s");
    private PosixSignalRegistration[] _signals = [];
    private int _terminations;

    public async Task WaitForStartAsync(CancellationToken cancellationToken)
    {
        await roster.JoinAsync(JoinPatience, cancellationToken);
        _signals = [.. ((PosixSignal[])[PosixSignal.SIGTERM, PosixSignal.SIGINT, PosixSignal.SIGQUIT])
            .Select(signal => PosixSignalRegistration.Create(signal, OnSignal))];
    }

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public void Dispose() => Array.ForEach(_signals, signal => signal.Dispose());

    private static TimeSpan Read(IConfiguration configuration, string setting, string standard) =>
        Duration.Parse(configuration[setting]?.Trim() is { Length: > 0 } text ? text : standard)
        ?? throw new PloinkyException($"{setting} must be a time such as 500ms or 30s, not '{configuration[setting]}'.");

    private void OnSignal(PosixSignalContext context)
    {
        context.Cancel = true;
        if (context.Signal != PosixSignal.SIGTERM || !lifetime.ApplicationStarted.IsCancellationRequested)
        {
            lifetime.StopApplication();
        }
        else if (Interlocked.Increment(ref _terminations) == 1)
        {
            _ = Task.Run(StopGentlyAsync);
        }
    }

    private async Task StopGentlyAsync()
    {
        LogDraining(_limit.TotalSeconds);
        var started = time.GetTimestamp();
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(lifetime.ApplicationStopping);
        deadline.CancelAfter(_limit);
        await DrainAsync(deadline.Token).WaitAsync(deadline.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

        // The server waits for the requests in flight, for what is left of the time.
        host.Value.ShutdownTimeout = TimeSpan.FromTicks(Math.Max((_limit - time.GetElapsedTime(started)).Ticks, LeastToStop.Ticks));
        lifetime.StopApplication();
    }

    private async Task DrainAsync(CancellationToken cancellation)
    {
        door.IsClosing = true;
        roster.Role = roster.Role == Role.Serving ? Role.Leaving : roster.Role;
        await Task.Delay(_delay, time, cancellation);

        var parts = services.GetServices<IDrainable>().ToList();
        await Task.WhenAll(parts.Select(part => part.PrepareAsync(cancellation)));
        await door.CloseAsync(cancellation);
        await Task.WhenAll(parts.Select(part => part.FinishAsync(cancellation)));
    }

    [LoggerMessage(LogLevel.Information, "Draining, for up to {Seconds} s.")]
    private partial void LogDraining(double seconds);
}

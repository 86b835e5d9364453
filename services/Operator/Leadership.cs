using k8s.LeaderElection;
using k8s.LeaderElection.ResourceLock;
using Ploinky.Cluster;
using Ploinky.Operator.Reconciling;

namespace Ploinky.Operator;

/// <summary>Runs the control loop while this process holds the lease. One that loses it exits, and so can write nothing late.</summary>
internal sealed partial class Leadership(
    ClusterApi cluster, ControlLoop loop, OperatorSettings settings, IHostApplicationLifetime lifetime, ILogger<Leadership> logger)
    : BackgroundService
{
    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        var identity = $"{Environment.MachineName}_{Guid.NewGuid():N}";
        using var elector = new LeaderElector(new(new LeaseLock(cluster.Client, settings.Home, OperatorSettings.Manager, identity))
        {
            LeaseDuration = settings.Lease,
            RenewDeadline = settings.Lease * 2 / 3,
            RetryPeriod = settings.Lease / 7,
        });
        var elected = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        elector.OnStartedLeading += () => elected.TrySetResult();
        elector.OnNewLeader += LogLeader;
        elector.OnError += failure => LogLeaseFailed(failure.Message);

        using var term = CancellationTokenSource.CreateLinkedTokenSource(stoppingToken);
        var ended = await Task.WhenAny(elector.RunUntilLeadershipLostAsync(term.Token), LeadAsync());
        await term.CancelAsync();
        if (!stoppingToken.IsCancellationRequested)
        {
            LogDeposed(ended.Exception);
            Environment.ExitCode = 1;
            lifetime.StopApplication();
        }

        async Task LeadAsync()
        {
            await elected.Task.WaitAsync(term.Token);
            LogLeading();
            await loop.RunAsync(term.Token);
        }
    }

    [LoggerMessage(LogLevel.Information, "The lease is held by {Identity}.")]
    private partial void LogLeader(string identity);

    [LoggerMessage(LogLevel.Information, "This process leads.")]
    private partial void LogLeading();

    [LoggerMessage(LogLevel.Warning, "The lease could not be read or written: {Reason}")]
    private partial void LogLeaseFailed(string reason);

    [LoggerMessage(LogLevel.Critical, "This process no longer leads, and stops.")]
    private partial void LogDeposed(Exception? cause);
}

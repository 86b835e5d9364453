using System.Text.Json;
using MassTransit;
using Ploinky.Core.Events;
using Ploinky.Core.Network;
using Ploinky.Core.Workloads;
using Ploinky.ServiceDefaults.Bus;

namespace Ploinky.ServiceDefaults.Discovery;

/// <summary>This service's copy of the route table. Reading it costs nothing, and it outlives a stop of the Workloads service.</summary>
public sealed partial class WorkloadDirectory(Peers peers, TimeProvider time, ILogger<WorkloadDirectory> logger) : BackgroundService
{
    /// <summary>Where a Workloads service that is about to stop asks a Router to finish its calls.</summary>
    public const string HandoverPath = "/internal/handover";

    // The bus says when to fetch. These only cover a lost event, and a Workloads service that is not up yet.
    private static readonly TimeSpan Recheck = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan Retry = TimeSpan.FromMilliseconds(250);

    /// <summary>Calls wait for a workload that is about to be ready, and must not also wait for a broker that is away.</summary>
    private static readonly TimeSpan WhileStarting = TimeSpan.FromSeconds(1);

    private readonly Signal _stale = new();
    private volatile Version _version = new(new RouteTable([], null), Json: null);

    public RouteTable Current => _version.Table;

    /// <summary>False until the Workloads service has answered once. The table is empty until then.</summary>
    public bool IsLoaded => _version.IsLoaded;

    /// <summary>The first table that satisfies <paramref name="condition"/>, or the latest one when patience runs out.</summary>
    public async ValueTask<RouteTable> WhenAsync(Func<RouteTable, bool> condition, TimeSpan patience, CancellationToken cancellation)
    {
        var version = _version;
        if (version.IsLoaded && condition(version.Table))
        {
            return version.Table;
        }

        var deadline = Task.Delay(patience, time, cancellation);
        while (!(version.IsLoaded && condition(version.Table)) && await Task.WhenAny(version.Replaced.Task, deadline) != deadline)
        {
            version = _version;
        }

        cancellation.ThrowIfCancellationRequested();
        return version.Table;
    }

    /// <summary>Fetches the table again soon.</summary>
    public void Refresh() => _stale.Set();

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        while (!stoppingToken.IsCancellationRequested)
        {
            var isFetched = await FetchAsync(stoppingToken);
            var isAwaited = Current.Routes.Any(route => route is { State: WorkloadState.Starting, Message: null });
            await _stale.WaitAsync(!isFetched ? Retry : isAwaited ? WhileStarting : Recheck, time, stoppingToken);
        }
    }

    private async Task<bool> FetchAsync(CancellationToken stopping)
    {
        try
        {
            using var deadline = CancellationTokenSource.CreateLinkedTokenSource(stopping);
            deadline.CancelAfter(Recheck);
            var json = await peers[Services.Workloads].GetStringAsync(RouteTable.Path, deadline.Token);
            var old = _version;
            if (json != old.Json)
            {
                _version = new(JsonSerializer.Deserialize(json, WorkloadJson.Default.RouteTable)!, json);
                old.Replaced.SetResult();
            }

            return true;
        }
        catch (Exception e) when (e is HttpRequestException or IOException or OperationCanceledException)
        {
            LogUnreachable(e.Message);
            return false;
        }
    }

    [LoggerMessage(LogLevel.Debug, "The Workloads service did not answer: {Reason}")]
    private partial void LogUnreachable(string reason);

    private sealed record Version(RouteTable Table, string? Json)
    {
        public bool IsLoaded => Json is not null;

        public TaskCompletionSource Replaced { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
    }
}

public static class WorkloadDirectorySetup
{
    /// <summary>Adds a <see cref="WorkloadDirectory"/> that the bus keeps current.</summary>
    public static BusBuilder FollowWorkloads(this BusBuilder bus)
    {
        bus.Services.AddSingleton<WorkloadDirectory>().AddHostedService(services => services.GetRequiredService<WorkloadDirectory>());
        return bus.Subscribe<WorkloadsChanged, RefreshDirectory>();
    }

    private sealed class RefreshDirectory(WorkloadDirectory directory) : IConsumer<WorkloadsChanged>
    {
        public Task Consume(ConsumeContext<WorkloadsChanged> context)
        {
            directory.Refresh();
            return Task.CompletedTask;
        }
    }
}

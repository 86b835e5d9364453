using System.Net;
using System.Net.Sockets;
using Ploinky.Core.Network;
using Ploinky.Core.Workloads;
using Ploinky.ServiceDefaults.Discovery;

namespace Ploinky.Router.ProxyPorts;

/// <summary>
/// Opens each workload's own port while the workload exists and is not stopped. One that is taken is tried until it is free.
/// </summary>
internal sealed partial class PortKeeper(
    PortTable ports, WorkloadDirectory directory, IHostApplicationLifetime lifetime, TimeProvider time, ILogger<PortKeeper> logger)
    : BackgroundService
{
    private static readonly TimeSpan Retry = TimeSpan.FromSeconds(2);

    private HashSet<string> _refused = [];

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        // Endpoints that were configured before Kestrel had started would take the place of the Router's own address.
        using (var started = CancellationTokenSource.CreateLinkedTokenSource(lifetime.ApplicationStarted, stoppingToken))
        {
            await Task.Delay(Timeout.InfiniteTimeSpan, time, started.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        for (RouteTable? seen = null; !stoppingToken.IsCancellationRequested;)
        {
            Follow(seen = await directory.WhenAsync(table => !ReferenceEquals(table, seen), Retry, stoppingToken));
        }
    }

    private void Follow(RouteTable table)
    {
        Dictionary<IPEndPoint, string> open = ports.Runner is { } runner ? new() { [runner.Address] = runner.Workload ?? "" } : [];
        HashSet<string> refused = [];
        foreach (var route in table.Routes.Where(route => route is { Mcp.ProxyAddress: not null, State: not WorkloadState.Stopped }))
        {
            var address = IPEndPoint.Parse(route.Mcp!.ProxyAddress!);
            var error = open.Keys.Any(other => other.Port == address.Port) ? SocketError.AddressAlreadyInUse
                : ports.Open.ContainsKey(address) ? null
                : Ports.WhyUnusable(address.Address, address.Port);
            if (error is null)
            {
                open[address] = route.Name;
            }
            else if (refused.Add(route.Name) && !_refused.Contains(route.Name))
            {
                LogRefused(route.Name, address, error.Value);
            }
        }

        _refused = refused;
        if (!open.SequenceEqual(ports.Open))
        {
            ports.Replace(open);
        }
    }

    [LoggerMessage(LogLevel.Warning, "{Workload} is not offered on {Address} until that can be listened on: {Error}")]
    private partial void LogRefused(string workload, IPEndPoint address, SocketError error);
}

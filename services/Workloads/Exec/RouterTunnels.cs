using System.Text;
using Ploinky.Core;
using Ploinky.Core.Network;
using Ploinky.Core.Processes;
using Ploinky.Core.Workspaces;
using Ploinky.ServiceDefaults.Discovery;
using Ploinky.ServiceDefaults.Replicas;
using Ploinky.Workloads.Logs;

namespace Ploinky.Workloads.Exec;

/// <summary>
/// Carries a container's connections to the Router. Each is marked as that agent's here, outside the container, so no agent can pass for
/// anyone else.
/// </summary>
internal sealed class RouterTunnels(AgentControl control, WorkspaceKeys keys, Peers peers, Dialer dialer, TimeProvider time)
{
    /// <summary>For each agent. Further ones wait in its container.</summary>
    private const int MaxConnections = 256;

    /// <summary>Keeps one connection waiting at the agent server until the token is cancelled.</summary>
    public async Task RunAsync(string workload, Uri url, WorkloadLog log, CancellationToken cancellation)
    {
        List<Task> carrying = [];
        while (peers.AddressOf(Services.Router) is { } router)
        {
            if (carrying.RemoveAll(connection => connection.IsCompleted) == 0 && carrying.Count >= MaxConnections)
            {
                await Task.WhenAny(carrying);
            }

            Stream? tunnel = null;
            try
            {
                tunnel = await control.OpenAsync(workload, url, AgentVariables.TunnelPath, cancellation);
                await tunnel.ReadExactlyAsync(new byte[1], cancellation);
                carrying.Add(CarryAsync(workload, tunnel, router, cancellation));
                tunnel = null;
            }
            catch (IOException)
            {
                await Task.Delay(TimeSpan.FromMilliseconds(250), time, cancellation);
            }
            catch (PloinkyException e)
            {
                log.Note($"The agent cannot reach the Router. {e.Message}");
                return;
            }
            finally
            {
                await (tunnel?.DisposeAsync() ?? default);
            }
        }
    }

    private async Task CarryAsync(string workload, Stream tunnel, Uri router, CancellationToken cancellation)
    {
        await using (tunnel)
        {
            await using var outward = await dialer.ConnectAsync(Dialer.EndPointOf(router), cancellation);
            await outward.WriteAsync(Encoding.ASCII.GetBytes($"{Callers.AgentConnectionMark}{keys.AgentToken(workload)}\n"), cancellation);
            await Splice.JoinAsync(tunnel, outward, cancellation);
        }
    }
}

using System.Text.Json.Nodes;
using Ploinky.Core;
using Ploinky.Core.Network;
using Ploinky.Core.Workloads;
using Ploinky.ServiceDefaults.Discovery;
using Ploinky.Workloads.Lifecycle;
using Ploinky.Workloads.Logs;

namespace Ploinky.Workloads.Servers;

internal sealed class DidNotStartException(string message) : PloinkyException(message);

/// <summary>Waits until a new server answers through the Router, which is the only proof that a client could use it.</summary>
internal sealed class FirstAnswer(Peers peers, TimeProvider time)
{
    /// <summary>For a server that runs but is silent. It may be downloading itself. Pulls and builds are not counted.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(50);

    /// <exception cref="DidNotStartException">It failed, ended or stayed silent. The message has its last output.</exception>
    public async Task WaitAsync(Workload workload, CancellationToken cancellation)
    {
        workload.Start();
        var restarts = workload.Status.Restarts;
        while (true)
        {
            var status = workload.Status;
            if (status.State is not (WorkloadState.Starting or WorkloadState.Running) || status.Restarts != restarts)
            {
                throw Failed(workload, status.Message?.Replace(" and is being restarted", "") ?? "It was stopped.");
            }

            if (status.StartedAt is { } started)
            {
                if (await AskAsync(workload.Name, cancellation) is not { } error)
                {
                    return;
                }

                // The Router needs a moment to learn of a server. After that, a remote one has nothing to wait for.
                var patience = status.Isolation == Isolation.Remote ? TimeSpan.FromSeconds(1) : Patience;
                if (time.GetUtcNow() - started > patience && $"{error["data"]!["reason"]}" != "unknown_workload")
                {
                    throw Failed(workload, $"{error["message"]}");
                }
            }

            await Task.Delay(Interval, time, cancellation);
        }
    }

    private static DidNotStartException Failed(Workload workload, string why)
    {
        var output = workload.Log.Tail(30).Where(line => !WorkloadLog.IsNote(line)).ToList();
        return new($"{workload.Name} did not start. {why}{string.Concat(output.Select(line => $"\n  {line}"))}");
    }

    /// <summary>The Router's own error, or null if the server gave any answer.</summary>
    private async Task<JsonNode?> AskAsync(string name, CancellationToken cancellation)
    {
        using var request = RouterClient.Request(name, "tools/list", [], Callers.Admin);
        using var response = await peers[Services.Router].SendAsync(request, cancellation);
        var error = (await response.Content.ReadFromJsonAsync<JsonNode>(cancellation))?["error"];
        return (error?["data"] as JsonObject)?["reason"]?.ToString() is "unknown_workload" or "unavailable" or "interrupted" or "bad_reply"
            ? error
            : null;
    }
}

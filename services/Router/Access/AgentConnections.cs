using System.Buffers;
using System.Text;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Connections.Features;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Ploinky.Core.Network;
using Ploinky.Core.Workspaces;

namespace Ploinky.Router.Access;

/// <summary>A feature of a connection that came out of an agent's container.</summary>
internal sealed record AgentConnection(Caller Caller);

/// <summary>Reads the line that the Workloads service puts in front of an agent's bytes. HTTP never starts as that line does.</summary>
internal static class AgentConnections
{
    private const int LongestLine = 256;

    public static void RecogniseAgents(this ListenOptions listener)
    {
        var keys = listener.ApplicationServices.GetRequiredService<WorkspaceKeys>();
        listener.Use(next => async connection =>
        {
            // Kestrel's own timeouts start only with HTTP.
            using var deadline = CancellationTokenSource.CreateLinkedTokenSource(
                connection.Features.Get<IConnectionLifetimeNotificationFeature>()?.ConnectionClosedRequested ?? default);
            deadline.CancelAfter(listener.KestrelServerOptions.Limits.KeepAliveTimeout);
            var reading = ReadStartAsync(connection, keys, deadline.Token);
            await ((Task)reading).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            deadline.CancelAfter(Timeout.InfiniteTimeSpan);
            if (reading.IsCompletedSuccessfully && await reading)
            {
                await next(connection);
            }
        });
    }

    /// <returns>Whether to go on with the connection.</returns>
    private static async Task<bool> ReadStartAsync(ConnectionContext connection, WorkspaceKeys keys, CancellationToken cancellation)
    {
        var input = connection.Transport.Input;
        while (true)
        {
            var read = await input.ReadAsync(cancellation);
            var bytes = read.Buffer;
            if (bytes.FirstSpan is [not (byte)Callers.AgentConnectionMark, ..])
            {
                input.AdvanceTo(bytes.Start);
                return true;
            }

            if (bytes.PositionOf((byte)'\n') is { } end)
            {
                var agent = keys.AgentOf(Encoding.ASCII.GetString(bytes.Slice(1, end)));
                input.AdvanceTo(bytes.GetPosition(1, end));
                connection.Features.Set(agent is null ? null : new AgentConnection(Caller.Agent(agent)));
                return agent is not null;
            }

            var isHopeless = read.IsCompleted || bytes.Length > LongestLine;
            input.AdvanceTo(bytes.Start, bytes.End);
            if (isHopeless)
            {
                return false;
            }
        }
    }
}

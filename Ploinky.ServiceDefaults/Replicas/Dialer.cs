using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using Ploinky.ServiceDefaults.Neighbours;

namespace Ploinky.ServiceDefaults.Replicas;

/// <summary>
/// Turns a connection to a service's configured address into one to a replica that takes it: each in turn, or the active one. Choosing
/// here, before anything is sent, is what makes it safe to try another.
/// </summary>
public sealed class Dialer(Roster roster, IConfiguration configuration, TimeProvider time)
{
    private static readonly TimeSpan ReplicaPatience = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan UsualPatience = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan TakeoverPatience = TimeSpan.FromSeconds(20);
    private static readonly TimeSpan Shunning = TimeSpan.FromSeconds(30);

    private readonly ILookup<DnsEndPoint, string> _services =
        (from service in configuration.GetSection("services").GetChildren()
         where service["http:0"]?.StartsWith("http:", StringComparison.OrdinalIgnoreCase) == true
         select (Address: EndPointOf(new(service["http:0"]!)), service.Key)).ToLookup(one => one.Address, one => one.Key);

    /// <summary>When an address last kept a connection waiting, as that of a machine that is gone does.</summary>
    private readonly ConcurrentDictionary<DnsEndPoint, long> _silent = new();

    public static DnsEndPoint EndPointOf(Uri url) => new(url.IdnHost.Trim('[', ']'), url.Port);

    /// <summary>With no replicas, and no other service in this process, the handler is left as it is.</summary>
    public SocketsHttpHandler Guide(SocketsHttpHandler handler)
    {
        if (roster.IsKept)
        {
            handler.ConnectCallback = (context, cancellation) => ConnectAsync(Wanted(context), cancellation);
            handler.ConnectTimeout = TakeoverPatience + UsualPatience;

            // A replica that has just started gets its share as connections are replaced.
            handler.PooledConnectionLifetime = TimeSpan.FromSeconds(30);
        }
        else if (configuration.SharesProcess())
        {
            handler.ConnectCallback = async (context, cancellation) =>
                Neighbour.TryConnect(Wanted(context)) ?? await OpenAsync(Wanted(context), UsualPatience, cancellation);
        }

        return handler;
    }

    /// <exception cref="SocketException">Nothing takes the connection.</exception>
    public async ValueTask<Stream> ConnectAsync(DnsEndPoint wanted, CancellationToken cancellation)
    {
        if (_services[wanted].FirstOrDefault() is not { } service)
        {
            return await OpenAsync(wanted, UsualPatience, cancellation);
        }

        for (var started = time.GetTimestamp(); ; await Task.Delay(TimeSpan.FromMilliseconds(50), time, cancellation))
        {
            var members = roster.Of(service).ToList();
            SocketException failure = new((int)SocketError.ConnectionRefused, $"No instance of the {service} service is active.");
            foreach (var address in Choices(service, wanted, members).Distinct().OrderBy(IsShunned))
            {
                try
                {
                    return await OpenAsync(address, members.Count > 1 ? ReplicaPatience : UsualPatience, cancellation);
                }
                catch (SocketException e)
                {
                    failure = e;
                }
            }

            var isTakingOver = roster.HasHadSeveral(service) && members.Exists(member => member.Role is Role.Standby or Role.Active);
            if (!isTakingOver || time.GetElapsedTime(started) > TakeoverPatience)
            {
                throw failure;
            }
        }
    }

    private static DnsEndPoint Wanted(SocketsHttpConnectionContext context) =>
        new(context.DnsEndPoint.Host.Trim('[', ']'), context.DnsEndPoint.Port);

    /// <summary>A service that has only ever had one replica is reached as configured, since that may be the only way to it.</summary>
    private IEnumerable<DnsEndPoint> Choices(string service, DnsEndPoint configured, List<Member> members)
    {
        var direct = members.Where(member => member.Role != Role.Standby).Shuffle().OrderBy(member => member.Role == Role.Leaving)
            .Select(member => EndPointOf(member.Address));
        return !roster.HasHadSeveral(service) ? direct.Prepend(configured)
            : members.Exists(member => member.Role == Role.Standby) ? direct
            : direct.Append(configured);
    }

    private bool IsShunned(DnsEndPoint address) => _silent.TryGetValue(address, out var since) && time.GetElapsedTime(since) < Shunning;

    private async Task<Stream> OpenAsync(DnsEndPoint address, TimeSpan patience, CancellationToken cancellation)
    {
        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        deadline.CancelAfter(patience);
        try
        {
            // A machine that is lost closes no connection, and a call has no time limit of its own.
            socket.SetSocketOption(SocketOptionLevel.Socket, SocketOptionName.KeepAlive, true);
            socket.SetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveTime, 10);
            socket.SetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveInterval, 2);
            await socket.ConnectAsync(address, deadline.Token);
            return new NetworkStream(socket, ownsSocket: true);
        }
        catch (Exception e)
        {
            socket.Dispose();
            if (e is not OperationCanceledException || cancellation.IsCancellationRequested)
            {
                throw;
            }

            _silent[address] = time.GetTimestamp();
            throw new SocketException((int)SocketError.TimedOut);
        }
    }
}

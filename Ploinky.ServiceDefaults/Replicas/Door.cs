using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Transport.Sockets;

namespace Ploinky.ServiceDefaults.Replicas;

/// <summary>
/// Stops taking requests without losing one. Kestrel alone closes idle connections at once, and a POST that was just then being sent
/// on one cannot be repeated, since its sender does not know that it was never read.
/// </summary>
internal sealed class Door(TimeProvider time) : IStartupFilter
{
    private static readonly TimeSpan Quiet = TimeSpan.FromMilliseconds(500);

    private readonly ConcurrentBag<Socket> _listeners = [];
    private volatile bool _isClosed;
    private long _lastArrival;

    /// <summary>Once set, the health check fails, and everything else is still served.</summary>
    public bool IsClosing { get; set; }

    public Socket Listen(EndPoint address)
    {
        var socket = SocketTransportOptions.CreateDefaultBoundListenSocket(address);
        _listeners.Add(socket);
        return socket;
    }

    public Action<IApplicationBuilder> Configure(Action<IApplicationBuilder> next) => app => next(app.Use(Admit));

    /// <summary>Refuses new connections, ends each open one with its next reply, and returns when no more requests arrive.</summary>
    public async Task CloseAsync(CancellationToken cancellation)
    {
        foreach (var listener in _listeners.Where(listener => !listener.SafeHandle.IsClosed))
        {
            // Closing it would reset the connections that wait to be accepted.
            while (listener.Poll(TimeSpan.Zero, SelectMode.SelectRead))
            {
                await Task.Delay(TimeSpan.FromMilliseconds(1), time, cancellation);
            }

            listener.Dispose();
        }

        (_lastArrival, _isClosed) = (time.GetTimestamp(), true);
        while (Quiet - time.GetElapsedTime(Volatile.Read(ref _lastArrival)) is { Ticks: > 0 } rest)
        {
            await Task.Delay(rest + TimeSpan.FromMilliseconds(1), time, cancellation);
        }
    }

    private RequestDelegate Admit(RequestDelegate next)
    {
        Func<object, Task> endConnection = state =>
        {
            if (_isClosed && state is HttpResponse { StatusCode: not StatusCodes.Status101SwitchingProtocols } response)
            {
                response.Headers.Connection = "close";
            }

            return Task.CompletedTask;
        };

        return context =>
        {
            context.Response.OnStarting(endConnection, context.Response);
            if (_isClosed)
            {
                Volatile.Write(ref _lastArrival, time.GetTimestamp());
            }

            return IsClosing && context.Request.Path == "/health"
                ? Results.Text("""{"status":"draining"}""", "application/json", statusCode: 503).ExecuteAsync(context)
                : next(context);
        };
    }
}

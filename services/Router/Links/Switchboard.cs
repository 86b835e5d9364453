using System.Collections.Concurrent;
using Ploinky.Router.Calls;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Links;

/// <summary>Decides whom each message from a server is for.</summary>
internal sealed class Switchboard(LinkSetup setup, ServerQuestions questions)
{
    /// <summary>How long a server may go on working on a cancelled call. What it says meanwhile must not be taken for another's.</summary>
    private static readonly TimeSpan Aftermath = TimeSpan.FromSeconds(10);

    private readonly ConcurrentDictionary<long, Exchange> _open = new();
    private long _lastId;

    public void CountFrom(long id) => _lastId = id;

    public Exchange Open(RpcMessage request, CallOrigin origin)
    {
        var exchange = new Exchange(Interlocked.Increment(ref _lastId), request, origin);
        return _open[exchange.Id] = exchange;
    }

    public void Close(Exchange exchange, bool isAbandoned)
    {
        _ = exchange.EndAsync();
        if (isAbandoned && MayAsk(exchange))
        {
            _ = Task.Delay(Aftermath, setup.Time).ContinueWith(_ => Remove(exchange.Id), TaskScheduler.Default);
        }
        else
        {
            Remove(exchange.Id);
        }
    }

    /// <returns>Whether a request with this id was waiting.</returns>
    public bool Fail(long id, GatewayException failure) => Remove(id)?.Reply.TrySetException(failure) == true;

    public void FailAll(Func<GatewayException> failure)
    {
        foreach (var id in _open.Keys)
        {
            Fail(id, failure());
        }
    }

    /// <summary>For a stream that all requests share. It never waits.</summary>
    public void Receive(RpcMessage message)
    {
        if (message.IsReply)
        {
            Remove(message.IdJson.Integer)?.Reply.TrySetResult(message);
        }
        else if (message.IsRequest)
        {
            // Roots outlive any one call, so they are asked for outside of it where that is possible.
            var exchange = setup.Owner is not null && message.Method == "roots/list" ? null : SoleCaller();
            questions.Put(message, exchange?.Origin ?? setup.Owner, exchange);
        }
        else if (!TakeGeneral(message))
        {
            Distribute(message);
        }
    }

    /// <summary>For what comes before the reply on a request's own stream.</summary>
    public ValueTask ReceiveAsync(Exchange exchange, RpcMessage message)
    {
        if (message.IsRequest)
        {
            questions.Put(message, exchange.Origin, exchange);
            return default;
        }

        return TakeGeneral(message) ? default : exchange.PassAsync(message);
    }

    private static bool MayAsk(Exchange exchange) => exchange.Request.IsCall || exchange.Request.Method == "tasks/result";

    private Exchange? Remove(long? id) => id is { } key && _open.TryRemove(key, out var exchange) ? exchange : null;

    /// <summary>Takes the notifications that mean the same on whichever stream they come.</summary>
    private bool TakeGeneral(RpcMessage notification)
    {
        if (notification.Method == "notifications/cancelled")
        {
            questions.Withdraw(notification.Params["requestId"]);
            return true;
        }

        if (notification.Method == "notifications/resources/updated"
            || notification.Method!.EndsWith("/list_changed", StringComparison.Ordinal))
        {
            setup.Announce(notification.MetaAt is null ? notification : notification.WithMeta((MetaKeys.Subscription, default)));
            return true;
        }

        return false;
    }

    private void Distribute(RpcMessage notification)
    {
        var address = notification.Method == "notifications/progress"
            ? notification.Params[MetaKeys.ProgressToken]
            : notification.Meta[MetaKeys.Subscription];
        if (!address.IsMissing)
        {
            _open.GetValueOrDefault(address.Integer ?? 0)?.Post(notification);
        }
        else if (SoleCaller() is { } exchange)
        {
            exchange.Post(notification);
        }
        else
        {
            _ = setup.Owner?.Notify!(notification).AsTask();
        }
    }

    /// <summary>
    /// A log message or a question does not say which call it is about. That is known only while one client alone is calling.
    /// </summary>
    private Exchange? SoleCaller()
    {
        Exchange? first = null, latest = null;
        foreach (var exchange in _open.Select(entry => entry.Value).Where(MayAsk))
        {
            first ??= exchange;
            if (exchange != first && (exchange.Origin.Session is null || exchange.Origin.Key != first.Origin.Key))
            {
                return null;
            }

            latest = !exchange.IsOver && exchange.Id > (latest?.Id ?? 0) ? exchange : latest;
        }

        return latest;
    }
}

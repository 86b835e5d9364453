using System.Collections.Concurrent;
using Ploinky.Core.Workloads;
using Ploinky.Router.Calls;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Sessions;

/// <summary>
/// Every <see cref="Subscriber"/> of this Router. A session gets one only when it opens a stream, subscribes or sets a level.
/// </summary>
internal sealed class Audience(ClientQuestions questions, RelayLimits limits, TimeProvider time)
{
    private readonly ConcurrentDictionary<ClientKey, Subscriber> _sessions = new();
    private readonly ConcurrentDictionary<Subscriber, bool> _all = new();

    public Subscriber? Find(ClientKey session) => _sessions.GetValueOrDefault(session);

    /// <exception cref="GatewayException">There are too many.</exception>
    public Subscriber Of(ClientKey session)
    {
        lock (_sessions)
        {
            return Find(session) ?? (_sessions[session] = Add(session));
        }
    }

    /// <summary>One that belongs to no session, and that its maker removes.</summary>
    public Subscriber Add(ClientKey client)
    {
        var subscriber = new Subscriber(client, limits, time);
        _all[subscriber] = _all.Count < limits.Clients.Value
            ? true
            : throw new GatewayException(Failure.TooMany, limits.Clients.ExceededBy("The number of clients that are listening"));
        return subscriber;
    }

    public void Remove(Subscriber subscriber)
    {
        _sessions.TryRemove(new(subscriber.Client, subscriber));
        _all.TryRemove(subscriber, out _);
        subscriber.End();
    }

    /// <summary>A session as it is reached between its calls. What it is sent waits until it opens its stream.</summary>
    public CallOrigin BetweenCalls(CallOrigin origin)
    {
        var session = origin.Key;
        _ = Of(session);
        ValueTask Post(RpcMessage message)
        {
            Find(session)?.Post(message);
            return default;
        }

        return new(origin.Caller, origin.Session, Notify: Post) { Client = origin.Client, Ask = questions.Through(session, Post) };
    }

    /// <param name="only">The one client whom it concerns, if the server is that client's own.</param>
    /// <param name="isMerged">Whether the workload's lists are part of those of all workloads together.</param>
    public void ListChanged(string workload, string capability, RpcMessage notification, ClientKey? only, bool isMerged)
    {
        foreach (var (subscriber, _) in _all)
        {
            if ((subscriber.Workload is { } own ? own == workload : isMerged) && subscriber.Lists.Contains(capability)
                && (only ?? subscriber.Client) == subscriber.Client)
            {
                subscriber.Post(notification);
            }
        }
    }

    /// <summary>The workloads whose lists an open stream follows. Null among them stands for all.</summary>
    public HashSet<string?> Followed() =>
        [.. _all.Select(entry => entry.Key).Where(one => one.IsListening && one.Lists.Count > 0).Select(one => one.Workload)];

    /// <summary>Forgets the sessions that have been silent for too long. Their ids stay good.</summary>
    public void Sweep(RouteTable table)
    {
        foreach (var (_, subscriber) in _sessions)
        {
            var ttl = (subscriber.Workload is { } name ? table.Find(name)?.Mcp?.SessionTtl : null) ?? RelayLimits.DefaultSessionTtl;
            if (!subscriber.IsListening && time.GetElapsedTime(subscriber.LastSeen) > ttl)
            {
                Remove(subscriber);
            }
        }
    }
}

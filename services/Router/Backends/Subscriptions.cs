using System.Diagnostics.CodeAnalysis;
using Ploinky.Router.Bridge;
using Ploinky.Router.Rpc;
using Ploinky.Router.Sessions;

namespace Ploinky.Router.Backends;

/// <summary>
/// Who wants updates of which resource from one copy of a server. The server is subscribed once for all of them, and again whenever it
/// restarts.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "A semaphore that is only awaited holds nothing to release.")]
internal sealed class Subscriptions(Func<Connection?> current, TimeProvider time)
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(15);

    private readonly Dictionary<string, HashSet<Subscriber>> _wanted = [];
    private readonly SemaphoreSlim _turn = new(1);

    public bool IsEmpty => _wanted.Count == 0;

    public async Task<RpcMessage> AddAsync(Connection connection, string uri, Subscriber subscriber, CancellationToken cancellation)
    {
        lock (_wanted)
        {
            (_wanted.GetValueOrDefault(uri) ?? (_wanted[uri] = [])).Add(subscriber);
        }

        RpcMessage? reply = null;
        try
        {
            subscriber.Hold(uri, Remove);
            return reply = await SettleAsync(connection, uri, cancellation);
        }
        finally
        {
            if (reply?.ResultAt is null)
            {
                Remove(uri, subscriber);
                subscriber.Release(uri);
            }
        }
    }

    public async Task RestoreAsync()
    {
        string[] uris;
        lock (_wanted)
        {
            uris = [.. _wanted.Keys];
        }

        foreach (var uri in uris)
        {
            await SettleQuietlyAsync(uri);
        }
    }

    public void Deliver(RpcMessage update)
    {
        lock (_wanted)
        {
            foreach (var subscriber in _wanted.Where(one => Covers(one.Key, update.Name ?? "")).SelectMany(one => one.Value).Distinct())
            {
                subscriber.Post(update);
            }
        }
    }

    /// <summary>A server may report a change of something inside the resource that was subscribed to.</summary>
    private static bool Covers(string subscribed, string updated) => updated.StartsWith(subscribed, StringComparison.Ordinal)
        && (updated.Length == subscribed.Length || subscribed.EndsWith('/') || updated[subscribed.Length] is '/' or '#' or '?');

    private void Remove(string uri, Subscriber subscriber)
    {
        lock (_wanted)
        {
            if (!_wanted.TryGetValue(uri, out var subscribers) || !subscribers.Remove(subscriber) || subscribers.Count > 0)
            {
                return;
            }

            _wanted.Remove(uri);
        }

        _ = SettleQuietlyAsync(uri);
    }

    private async Task SettleQuietlyAsync(string uri)
    {
        using var deadline = new CancellationTokenSource(Patience, time);
        if (current() is { IsClosed: false } connection)
        {
            await ((Task)SettleAsync(connection, uri, deadline.Token)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    /// <summary>Makes the server watch the resource or not, by whether anybody wants it by now.</summary>
    private async Task<RpcMessage> SettleAsync(Connection connection, string uri, CancellationToken cancellation)
    {
        await _turn.WaitAsync(cancellation);
        try
        {
            bool isWanted;
            lock (_wanted)
            {
                isWanted = _wanted.ContainsKey(uri);
            }

            if (isWanted && !connection.Watched.Contains(uri))
            {
                var reply = await connection.WatchAsync(uri, cancellation);
                _ = reply.ResultAt is not null && connection.Watched.Add(uri);
                return reply;
            }

            if (!isWanted && connection.Watched.Remove(uri))
            {
                await connection.UnwatchAsync(uri, cancellation);
            }

            return RpcMessage.Done;
        }
        finally
        {
            _turn.Release();
        }
    }
}

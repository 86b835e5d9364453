using Ploinky.Core.Workloads;
using Ploinky.Router.Calls;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Backends;

/// <summary>Chooses the copy of a server that takes a request: the shared one, the client's own, or one of a pool.</summary>
internal sealed class Copies(Backend backend, BackendServices services, StdioSharing sharing, int most) : IDisposable
{
    /// <summary>Where copies are clients' own, the Router borrows one only to greet and to list.</summary>
    private static readonly TimeSpan RoutersTtl = TimeSpan.FromSeconds(3);

    private static readonly Slot Routers = new(Client: null, 0);

    private readonly Lock _gate = new();
    private readonly Dictionary<Slot, Copy> _further = [];

    /// <summary>The shared copy, or the first of a pool. It stays, so that changes are heard of.</summary>
    private readonly Copy? _first = sharing == StdioSharing.PerClient ? null : new(backend, services, owner: null);

    public bool HasSubscriptions => All().Any(copy => !copy.Subscriptions.IsEmpty);

    public bool AreBusy => All().Any(copy => copy.Busy > 0);

    public bool Fit(McpRoute? route) => (route?.Sharing ?? StdioSharing.Shared) == sharing && (route?.MaxCopies ?? 1) == most;

    /// <summary>The caller must release it.</summary>
    /// <exception cref="GatewayException">The client needs a copy of its own, and there are too many.</exception>
    public Copy Take(CallOrigin origin)
    {
        if (sharing == StdioSharing.Shared)
        {
            return _first!.Take();
        }

        lock (_gate)
        {
            return (sharing == StdioSharing.Pooled ? FromPool(origin) : OwnOf(origin)).Take();
        }
    }

    public Copy? FindOwn(ClientKey client)
    {
        lock (_gate)
        {
            return _further.GetValueOrDefault(new(client, 0));
        }
    }

    public void Release(ClientKey client) => RemoveWhere((slot, _) => slot.Client == client);

    public void Tend(WorkloadRoute route, bool isAwake, bool isFollowed)
    {
        RemoveWhere((slot, copy) => copy.IsVacant || HasExpired(copy, slot == Routers ? RoutersTtl : route.Mcp?.SessionTtl));
        All().ForEach(copy => copy.Tend(route, isAwake, isFollowed && copy == _first));
    }

    public void Dispose() => All().ForEach(copy => copy.Dispose());

    private List<Copy> All()
    {
        lock (_gate)
        {
            return _first is null ? [.. _further.Values] : [_first, .. _further.Values];
        }
    }

    private bool HasExpired(Copy copy, TimeSpan? ttl) =>
        copy.Busy == 0 && copy.Subscriptions.IsEmpty && services.Time.GetElapsedTime(copy.LastUsed) > (ttl ?? RelayLimits.DefaultSessionTtl)
        && !(copy.Owner is { } owner && services.Audience.Find(owner) is { IsListening: true });

    /// <summary>A session keeps to one copy, so that it finds what its last call left there. Other calls take the least busy.</summary>
    private Copy FromPool(CallOrigin origin)
    {
        if (origin.Session is { } session)
        {
            return Member((int)((uint)session.GetHashCode() % most));
        }

        var best = _first!;
        for (var index = 1; index < most && best.Busy > 0; index++)
        {
            best = Member(index) is var member && member.Busy < best.Busy ? member : best;
        }

        return best;
    }

    private Copy Member(int index) =>
        index == 0 ? _first! : _further.GetValueOrDefault(new(null, index)) ?? (_further[new(null, index)] = new(backend, services, null));

    private Copy OwnOf(CallOrigin origin)
    {
        var isRouter = ReferenceEquals(origin, CallOrigin.Router);
        var slot = isRouter ? Routers : new(origin.Key, 0);
        if (_further.TryGetValue(slot, out var own))
        {
            return own;
        }

        if (_further.Count >= most)
        {
            RemoveWhere((other, copy) => copy.IsVacant || (other == Routers && copy.Busy == 0));
        }

        return _further.Count < most
            ? _further[slot] = new(backend, services, isRouter ? null : origin)
            : throw new GatewayException(
                Failure.TooMany,
                $"The workload '{backend.Name}' runs {most} copies for other clients. Raise its max_copies or lower its session_ttl.");
    }

    private void RemoveWhere(Func<Slot, Copy, bool> condition)
    {
        lock (_gate)
        {
            foreach (var (slot, copy) in _further.Where(entry => condition(entry.Key, entry.Value)).ToList())
            {
                _further.Remove(slot);
                copy.Dispose();
            }
        }
    }

    /// <summary>A client's own copy, or a pool's by its number.</summary>
    private readonly record struct Slot(ClientKey? Client, int Index);
}

using Ploinky.Core.Network;
using Ploinky.ServiceDefaults.Replicas;

namespace Ploinky.Router.Replicas;

/// <summary>The other Routers. They are spoken to directly, since some of what they are told must have arrived before a reply.</summary>
internal sealed class Siblings(Roster roster, ReplicaClient client)
{
    public const string Path = "/internal/routers";

    /// <summary>False for an embedded Router, which never has any.</summary>
    public bool ArePossible { get; } = roster.IsKept;

    /// <summary>Put into the handle of what this Router keeps in memory, so that any other can tell whose it is.</summary>
    public string Mark { get; } = roster.IsKept ? MarkOf(roster.OwnId) : "";

    /// <summary>The Routers to offer a request to, in order. If none of them takes it, it is this Router's.</summary>
    /// <param name="isInherited">
    /// Whether the handle outlives its Router. The oldest one then has it, as that choice changes only when that Router too is gone.
    /// </param>
    public IEnumerable<Member> HomesOf(string handle, bool isInherited) =>
        roster.Of(Services.Router)
            .Select(router => (Router: router, IsMaker: handle.Contains(MarkOf(router.Id), StringComparison.Ordinal)))
            .Where(one => one.IsMaker || (isInherited && one.Router.Role == Role.Serving))
            .OrderByDescending(one => one.IsMaker)
            .Select(one => one.Router)
            .TakeWhile(router => router.Id != roster.OwnId);

    /// <summary>The answers of those that are there. It never fails.</summary>
    public Task<List<TAnswer>> AskAsync<TAnswer>(object message) => ArePossible
        ? client.AskAsync<TAnswer>(roster.Siblings, PathOf(message.GetType()), message)
        : Task.FromResult<List<TAnswer>>([]);

    public Task TellAsync(object message) => AskAsync<bool>(message);

    public static string PathOf(Type message) => $"{Path}/{message.Name}";

    private static string MarkOf(string id) => $"~{id}~";
}

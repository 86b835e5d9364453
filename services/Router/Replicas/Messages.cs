using System.Text.Json;
using Ploinky.Router.Access;
using Ploinky.Router.Calls;

namespace Ploinky.Router.Replicas;

// What Routers say to each other. A message's name is its route, and two versions meet during an upgrade, so names stay.

/// <summary>An answer, a cancellation or a log level, for whichever Router is making the client's calls.</summary>
internal sealed record SessionMessage(ClientKey Client, byte[] Message);

internal sealed record SessionEnded(ClientKey Client);

/// <summary>A caller as one Router has established it.</summary>
internal sealed record KnownCaller(
    string Name, bool IsService, bool IsAdmin, bool HasLapsed, JsonElement Claims, string? Token, DateTimeOffset? Expires)
{
    public static KnownCaller Of(Caller caller) =>
        new(caller.Name, caller.IsService, caller.IsAdmin, caller.HasLapsed, caller.Claims, caller.Token?.Value, caller.Token?.Expires);

    public Caller ToCaller() => new(Name, IsService)
    {
        IsAdmin = IsAdmin,
        HasLapsed = HasLapsed,
        Claims = Claims,
        Token = Token is null ? null : new(Token, Expires!.Value),
    };

    /// <summary>The token is never printed.</summary>
    public override string ToString() => Name;
}

internal sealed record AllowancesSpent(List<Policy.Spending> Spent);

/// <param name="Answers">The replies to give while it sleeps, by method.</param>
internal sealed record MaySleep(string Workload, Dictionary<string, byte[]> Answers);

internal sealed record StatisticsWanted(DateTimeOffset Now, int Range);

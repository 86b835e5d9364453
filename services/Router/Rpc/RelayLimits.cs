using Ploinky.Core.Configuration;
using Ploinky.ServiceDefaults;

namespace Ploinky.Router.Rpc;

/// <summary>How long the relay waits, and how much it keeps. A call itself has no time limit.</summary>
internal sealed class RelayLimits(IConfiguration configuration)
{
    public static readonly TimeSpan DefaultSessionTtl = TimeSpan.FromHours(2);

    /// <summary>For a server to wake, and again for it to shake hands.</summary>
    public Limit Connect { get; } = configuration.Read(new Limit("PLOINKY_CONNECT_SECONDS", 60, "seconds"));

    /// <summary>For one workload's share of a merged list.</summary>
    public Limit List { get; } = configuration.Read(new Limit("PLOINKY_LIST_SECONDS", 5, "seconds"));

    /// <summary>For a client to answer a server's question.</summary>
    public Limit Input { get; } = configuration.Read(new Limit("PLOINKY_INPUT_SECONDS", 600, "seconds"));

    /// <summary>Sessions with a stream or a setting and, counted apart, calls that wait for input.</summary>
    public Limit Clients { get; } = configuration.Read(new Limit("PLOINKY_MAX_CLIENTS", 100_000, "clients"));

    /// <summary>One client's resource subscriptions, and its calls in flight on one SSE session.</summary>
    public Limit PerClient { get; } = configuration.Read(new Limit("PLOINKY_MAX_PER_CLIENT", 1000, "at once"));
}

internal static class LimitTimes
{
    /// <summary>A limit in seconds, as far as a timer can wait.</summary>
    public static TimeSpan AsTime(this Limit limit) => TimeSpan.FromSeconds(Math.Min(limit.Value, int.MaxValue / 1000));
}

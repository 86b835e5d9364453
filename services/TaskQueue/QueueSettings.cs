using Ploinky.Core.Configuration;
using Ploinky.ServiceDefaults;

namespace Ploinky.TaskQueue;

/// <param name="Pending">For each agent, so that one agent's backlog never closes the queue to another.</param>
/// <param name="HistoryCalls">How many ordinary calls are kept.</param>
internal sealed record QueueSettings(Limit Pending, Limit Attempts, TimeSpan Lease, TimeSpan Retention, long HistoryCalls)
{
    /// <summary>For each agent.</summary>
    public Limit Held { get; private init; } = DefaultHeld;

    private static Limit DefaultHeld => new("PLOINKY_MAX_HELD_TASKS", 1000, "held tasks");

    /// <summary>How often leases are renewed, and how often the store is asked for what the bus may have lost.</summary>
    public TimeSpan Beat => Lease / 5;

    public static QueueSettings Read(IConfiguration configuration)
    {
        TimeSpan Seconds(string setting, TimeSpan standard, TimeSpan most) => TimeSpan.FromSeconds(
            Math.Min(configuration.Read(new(setting, (long)standard.TotalSeconds, "seconds")).Value, most.TotalSeconds));

        return new(
            configuration.Read(new("PLOINKY_MAX_PENDING_TASKS", 100_000, "pending tasks")),
            configuration.Read(new("PLOINKY_MAX_TASK_ATTEMPTS", 10, "attempts")),
            Seconds("PLOINKY_TASK_LEASE_SECONDS", TimeSpan.FromSeconds(15), most: TimeSpan.FromDays(1)),
            Seconds("PLOINKY_TASK_RETENTION_SECONDS", TimeSpan.FromDays(7), most: TimeSpan.FromDays(36_500)),
            configuration.Read(new("PLOINKY_MAX_HISTORY_CALLS", 100_000, "calls")).Value)
        {
            Held = configuration.Read(DefaultHeld),
        };
    }
}

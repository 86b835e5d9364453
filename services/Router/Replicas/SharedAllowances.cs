using Ploinky.Router.Policy;

namespace Ploinky.Router.Replicas;

/// <summary>Tells the other Routers what callers have spent of their rate limits here. No call waits for that.</summary>
internal sealed class SharedAllowances(RateLimits rates, Siblings siblings, TimeProvider time) : BackgroundService
{
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(200);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        for (; siblings.ArePossible; await Task.Delay(Interval, time, stoppingToken))
        {
            if (rates.TakeSpending() is [_, ..] spent)
            {
                await siblings.TellAsync(new AllowancesSpent(spent));
            }
        }
    }
}

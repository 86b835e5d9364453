using Ploinky.Policies;
using Ploinky.Router.Audit;
using Ploinky.Router.Backends;
using Ploinky.Router.Pins;
using Ploinky.ServiceDefaults.Discovery;

namespace Ploinky.Router.Policy;

/// <summary>Follows the policy and the pins on disk, and tells clients when what they are offered may have changed.</summary>
internal sealed partial class PolicyWatcher(
    PolicyBook book,
    PinStore pins,
    RateLimits rates,
    WorkloadDirectory directory,
    BackendPool backends,
    AuditLog audit,
    TimeProvider time,
    ILogger<PolicyWatcher> logger)
    : BackgroundService
{
    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(250);

    public override Task StartAsync(CancellationToken cancellationToken)
    {
        pins.Refresh();
        return base.StartAsync(cancellationToken);
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        if (book.File.Location is not null)
        {
            Report();
        }

        Dictionary<string, Rules> announced = [];
        using var timer = new PeriodicTimer(Tick, time);
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            var before = book.File.InForce;
            if (book.File.Refresh())
            {
                Report();
            }

            var (isNew, havePinsChanged) = (!ReferenceEquals(before, book.File.InForce), pins.Refresh());
            foreach (var route in directory.Current.Routes)
            {
                var rules = book.For(route);
                if (isNew || (havePinsChanged && rules.PinsTools)
                    || !ReferenceEquals(rules, announced.GetValueOrDefault(route.Name, rules)))
                {
                    backends.Get(route).AnnounceLists();
                }

                announced[route.Name] = rules;
            }

            rates.ForgetIdleCallers();
        }
    }

    private void Report()
    {
        var (fault, location) = (book.File.Fault, book.File.Location);
        if (fault is null)
        {
            LogInForce(location ?? "none");
        }
        else
        {
            LogRefused(book.File.InForce.ForAll.Fault is null ? "the one before stays in force" : "every call is denied", fault);
        }

        audit.Note("policy_change", fault is null ? Outcomes.Success : Outcomes.Failure, new("policy", location), reason: fault);
    }

    [LoggerMessage(LogLevel.Information, "The policy in force: {Location}")]
    private partial void LogInForce(string location);

    [LoggerMessage(LogLevel.Error, "The policy is refused, and {Consequence}. {Fault}")]
    private partial void LogRefused(string consequence, string fault);
}

using Ploinky.Core.Configuration;
using Ploinky.ServiceDefaults;

namespace Ploinky.Workloads.Consoles;

internal sealed class ConsoleSettings(IConfiguration configuration, TimeProvider time)
{
    private const long Week = 7 * 24 * 3600;

    public TimeProvider Time => time;

    public TimeSpan Grace { get; } =
        TimeSpan.FromSeconds(Math.Min(configuration.Read(new("PLOINKY_CONSOLE_GRACE_SECONDS", 60, "seconds")).Value, Week));

    public Limit Scrollback { get; } = configuration.Read(new("PLOINKY_CONSOLE_SCROLLBACK", Limit.MiB, "characters"));

    public Limit Sessions { get; } = configuration.Read(new("PLOINKY_MAX_CONSOLES", 32, "at once"));
}

using Ploinky.Core.Configuration;
using Ploinky.ServiceDefaults;

namespace Ploinky.Explorer;

internal sealed class ExplorerLimits(IConfiguration configuration)
{
    /// <summary>The most that one call reads into memory.</summary>
    public Limit Read { get; } = configuration.Read(new("PLOINKY_MAX_READ_BYTES", 32 * Limit.MiB, "bytes"));

    public Limit Upload { get; } = configuration.Read(new("PLOINKY_MAX_UPLOAD_BYTES", 10 * 1024 * Limit.MiB, "bytes"));

    public Limit Output { get; } = configuration.Read(Limit.ToolOutput);

    public Limit ConfigFile { get; } = configuration.Read(Limit.ConfigFile);

    /// <summary>How long a search or a tree may take.</summary>
    public Limit Search { get; } = configuration.Read(new("PLOINKY_MAX_SEARCH_MS", 10_000, "milliseconds"));

    // Timers and regular expressions accept no more than some 24 days.
    public TimeSpan SearchTime => TimeSpan.FromMilliseconds(Math.Min(Search.Value, int.MaxValue - 1));
}

using Ploinky.Explorer.Mcp;

namespace Ploinky.Explorer.Plugins;

/// <summary>Collects the plugins once at start, so that a broken one is in the log before anybody misses it.</summary>
internal sealed partial class PluginCheck(PluginCatalog catalog, ILogger<PluginCheck> logger) : BackgroundService
{
    protected override Task ExecuteAsync(CancellationToken stoppingToken)
    {
        try
        {
            var entries = catalog.Collect(stoppingToken).SelectMany(location => location.Value!.AsArray());
            var count = entries.DistinctBy(entry => entry!.ToJsonString()).Count();
            LogFound(count);
        }
        catch (Exception e) when (Toolbox.IsExpected(e))
        {
            LogFailed(e.Message);
        }

        return Task.CompletedTask;
    }

    [LoggerMessage(LogLevel.Information, "IDE plugins found: {Count}")]
    private partial void LogFound(int count);

    [LoggerMessage(LogLevel.Warning, "IDE plugins could not be collected: {Reason}")]
    private partial void LogFailed(string reason);
}

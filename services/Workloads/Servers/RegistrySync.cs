using Ploinky.Core;
using Ploinky.Core.Configuration;
using Ploinky.Servers.Registries;

namespace Ploinky.Workloads.Servers;

/// <summary>Fetches the registries again as they age.</summary>
internal sealed partial class RegistrySync(Catalog catalog, IConfiguration configuration, TimeProvider time, ILogger<RegistrySync> logger)
    : BackgroundService
{
    private const string Setting = "PLOINKY_REGISTRY_SYNC";

    private readonly TimeSpan _age = Duration.Parse(configuration[Setting] is { Length: > 0 } text ? text : "1h")
        ?? throw new PloinkyException($"{Setting} must be a time such as 30m or 12h, or 0 for never.");

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        while (_age > TimeSpan.Zero)
        {
            await Task.Delay(TimeSpan.FromTicks(Math.Min(_age.Ticks, TimeSpan.FromMinutes(5).Ticks)), time, stoppingToken);
            try
            {
                await catalog.SyncAsync(_age, stoppingToken);
            }
            catch (Exception e) when (e is PloinkyException or System.Data.Common.DbException or IOException)
            {
                LogNotSynced(e.Message);
            }
        }
    }

    [LoggerMessage(LogLevel.Warning, "The registries were not synced: {Reason}")]
    private partial void LogNotSynced(string reason);
}

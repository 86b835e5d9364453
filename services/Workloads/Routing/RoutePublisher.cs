using System.Text.Json;
using System.Text.Json.Nodes;
using Ploinky.Core.Configuration;
using Ploinky.Core.Events;
using Ploinky.Core.Files;
using Ploinky.Core.Workloads;
using Ploinky.Core.Workspaces;
using Ploinky.ServiceDefaults;
using Ploinky.ServiceDefaults.Bus;
using Ploinky.Workloads.Lifecycle;

namespace Ploinky.Workloads.Routing;

/// <summary>
/// Tells the other services that routes have changed, and keeps <c>routing.json</c> current for the programs that read it.
/// </summary>
internal sealed partial class RoutePublisher(
    Workspace workspace,
    Fleet fleet,
    RouteTables tables,
    EventPublisher bus,
    IConfiguration configuration,
    TimeProvider time,
    ILogger<RoutePublisher> logger)
    : BackgroundService
{
    private static readonly JsonSerializerOptions Indented = new() { WriteIndented = true };

    private readonly Uri _url = GatewaySettings.Read(configuration.Get).Url;
    private HashSet<(string Name, WorkloadState State, string? Message)> _logged = [];
    private byte[] _written = [];

    /// <summary>The command line finds the Router through the file, so it is current before anything is served.</summary>
    public override Task StartAsync(CancellationToken cancellationToken)
    {
        Write(tables.Current());
        return base.StartAsync(cancellationToken);
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        while (!stoppingToken.IsCancellationRequested)
        {
            // Not awaited: with the broker away it would hold up the file, and the services fetch on a timer too.
            _ = bus.PublishAsync(new WorkloadsChanged(), stoppingToken);
            var table = tables.Current();
            Write(table);
            LogChanges(table);
            await fleet.Changed.WaitAsync(Timeout.InfiniteTimeSpan, time, stoppingToken);
        }

        Write(new([], null));
    }

    private void LogChanges(RouteTable table)
    {
        var now = table.Routes.Where(route => route.Kind is not (WorkloadKind.BuiltIn or WorkloadKind.Virtual))
            .Select(route => (route.Name, route.State, route.Message)).ToList();
        foreach (var (name, state, message) in now.Except(_logged))
        {
            LogState(name, state, message ?? "");
        }

        _logged = [.. now];
    }

    private void Write(RouteTable table)
    {
        var routes = table.Routes.Where(route => route.Kind is WorkloadKind.Tools or WorkloadKind.Server).ToList();
        var file = new JsonObject
        {
            ["version"] = 1,
            ["port"] = _url.Port,
            ["url"] = _url.ToString(),
            ["static"] = routes.Find(route => route.Name == table.StaticAgent) is { } site
                ? new JsonObject { ["agent"] = site.Name, ["container"] = workspace.ContainerName(site.Name), ["hostPath"] = site.CodePath }
                : null,
            ["routes"] = new JsonObject(routes.Select(route => KeyValuePair.Create<string, JsonNode?>(route.Name, Describe(route)))),
        };
        try
        {
            if (JsonSerializer.SerializeToUtf8Bytes(file, Indented) is var bytes && !bytes.AsSpan().SequenceEqual(_written))
            {
                AtomicFile.Write(workspace.RoutingFile, bytes);
                _written = bytes;
            }
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            LogNotWritten(e.Message);
        }
    }

    private JsonObject Describe(WorkloadRoute route)
    {
        var entry = new JsonObject
        {
            ["container"] = workspace.ContainerName(route.Name),
            ["hostPath"] = route.CodePath,
            ["repo"] = route.Repo,
            ["agent"] = route.Agent,
            ["alias"] = route.Name == route.Agent ? null : route.Name,
            ["hostPort"] = route.Url?.Port,
        };
        entry.Where(member => member.Value is null).ToList().ForEach(member => entry.Remove(member.Key));
        return entry;
    }

    [LoggerMessage(LogLevel.Information, "{Workload}: {State}. {Reason}")]
    private partial void LogState(string workload, WorkloadState state, string reason);

    [LoggerMessage(LogLevel.Warning, "routing.json could not be written. Calls are routed all the same. {Reason}")]
    private partial void LogNotWritten(string reason);
}

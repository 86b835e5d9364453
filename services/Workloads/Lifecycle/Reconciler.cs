using Ploinky.Core;
using Ploinky.Core.Agents;
using Ploinky.Core.Files;
using Ploinky.Core.Manifests;
using Ploinky.Core.Servers;
using Ploinky.Core.Tools;
using Ploinky.Core.Workloads;
using Ploinky.Core.Workspaces;
using Ploinky.Policies;
using Ploinky.Servers.Clients;
using Ploinky.ServiceDefaults;
using Ploinky.ServiceDefaults.Discovery;
using Ploinky.Workloads.Containers;
using Ploinky.Workloads.Routing;

namespace Ploinky.Workloads.Lifecycle;

/// <summary>Makes the <see cref="Fleet"/> what the workspace's files say, at the start and whenever one of them changes.</summary>
internal sealed partial class Reconciler(
    Workspace workspace,
    Installation installation,
    Fleet fleet,
    Sweeper sweeper,
    AgentWiring wiring,
    ClientSetup clients,
    VirtualRoutes virtuals,
    Peers peers,
    IConfiguration configuration,
    TimeProvider time,
    ILogger<Reconciler> logger) : BackgroundService
{
    // Looking at a few files' dates works on every kind of disk, which watching them does not.
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan StopPatience = TimeSpan.FromSeconds(10);

    private readonly AgentRegistry _registry = new(workspace);
    private readonly ServerStore _servers = new(workspace);
    private readonly SecretStore _secrets = new(workspace);
    private readonly Consents _consents = new(workspace);
    private readonly IReadOnlyList<RemoteAgent> _remote = RemoteAgent.ReadAll(configuration.Get);
    private readonly SemaphoreSlim _turn = new(1);
    private IDisposable? _ownership;

    /// <summary>The registry as it was when it could last be read.</summary>
    public RegistryContent Registry { get; private set; } = new([], null, []);

    public override async Task StartAsync(CancellationToken cancellationToken)
    {
        _ownership = workspace.Claim();
        await ReconcileAsync(cancellationToken);
        await base.StartAsync(cancellationToken);
    }

    public override async Task StopAsync(CancellationToken cancellationToken)
    {
        await base.StopAsync(cancellationToken);

        // The host's own time may be spent by now, on waiting for a Router that keeps its pipes open.
        await fleet.StopAllAsync().WaitAsync(StopPatience, time, CancellationToken.None);
    }

    public override void Dispose()
    {
        _ownership?.Dispose();
        base.Dispose();
    }

    public async Task ReconcileAsync(CancellationToken cancellation)
    {
        await _turn.WaitAsync(cancellation);
        try
        {
            Registry = _registry.Read();
            foreach (var fault in Registry.Faults)
            {
                LogSkipped(fault.Message);
            }

            virtuals.Reload(Registry.Agents.Select(agent => agent.Name).Concat(_servers.Files.Select(Path.GetFileNameWithoutExtension)));
            var reader = new AgentSpecReader(workspace, installation, configuration.Get);
            var agents = Registry.Agents.Where(agent => BuiltIns.AddressOf(agent.Agent, peers) is null);
            var definitions = _remote.Select(Define).Concat(agents.Select(agent => Define(agent, reader)))
                .Concat(_servers.ReadAll().Select(Define));
            if (await fleet.ApplyAsync([.. definitions.DistinctBy(definition => definition.Name)]))
            {
                await RemoveLeftoversAsync(cancellation);
            }

            clients.Sync().ForEach(LogClientNotUpdated);
        }
        catch (InputException e)
        {
            LogUnreadable(e.Message);
        }
        finally
        {
            _turn.Release();
        }
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        if (fleet.Workloads.Count > 0)
        {
            await RemoveLeftoversAsync(stoppingToken);
        }

        // A change is acted on once it has stood for a tick, so that a half-saved file restarts nothing.
        List<(long, DateTime)> applied = [], seen = [];
        using var timer = new PeriodicTimer(Interval, time);
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            var now = Stamps();
            if (now.SequenceEqual(seen) && !now.SequenceEqual(applied))
            {
                await ReconcileAsync(stoppingToken);
                applied = now;
            }

            seen = now;
        }
    }

    /// <summary>With no engine there is nothing to remove, and what one refuses now is tried again at the next start.</summary>
    private async Task RemoveLeftoversAsync(CancellationToken cancellation) =>
        await sweeper.RemoveAsync(name => fleet.Find(name) is null, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

    private Definition Define(EnabledAgent agent, AgentSpecReader reader)
    {
        var definition = Define(agent.Name, () => reader.Read(agent));
        var code = definition.Spec?.CodePath ?? installation.CodePath(workspace, agent.Repo, agent.Agent);
        return definition with { Agent = agent, CodePath = code };
    }

    private Definition Define(RemoteAgent agent) => Define(agent.Name, agent.ToSpec) with { Agent = new("remote", agent.Name) };

    private Definition Define(StoredServer server)
    {
        try
        {
            var config = server.Config ?? throw new PloinkyException(server.Fault!);
            var policy = ServerPolicy.Extract(config.Document);
            var reader = new ServerSpecReader(workspace, configuration.Get, _secrets.Find);
            return Define(server.Name, () => reader.Read(config)) with { Server = config, Policy = policy };
        }
        catch (PloinkyException e) when (fleet.Find(server.Name) is { Definition: { Spec: not null, Server: not null } earlier } workload)
        {
            // A slip in a policy or a profile neither stops a server nor frees it.
            workload.Log.Note($"The earlier configuration stays in force. {e.Message}");
            LogKept(server.Name, e.Message);
            return earlier;
        }
        catch (PloinkyException e)
        {
            return new(server.Name, null, e.Message, e.Message) { Server = server.Config };
        }
    }

    private Definition Define(string name, Func<WorkloadSpec> read)
    {
        try
        {
            var spec = read();
            return new(name, spec, null, wiring.Fingerprint(spec));
        }
        catch (Exception e) when (e is PloinkyException or IOException or UnauthorizedAccessException)
        {
            return new(name, null, e.Message, e.Message);
        }
    }

    private List<(long, DateTime)> Stamps() =>
    [
        .. fleet.Workloads.Select(workload => workload.Definition.CodePath).OfType<string>()
            .SelectMany(code => (string[])[Path.Join(code, Manifest.FileName), Path.Join(code, ToolConfig.FileName)])
            .Concat([_registry.Path, workspace.SecretsFile, workspace.DotEnvFile, workspace.ProfileFile, _consents.Path])
            .Concat([_secrets.Path, .. _servers.Files, .. virtuals.Files])
            .Select(path => new FileInfo(path) is { Exists: true } file ? (file.Length, file.LastWriteTimeUtc) : default),
    ];

    [LoggerMessage(LogLevel.Warning, "A client's configuration is not up to date. {Reason}")]
    private partial void LogClientNotUpdated(string reason);

    [LoggerMessage(LogLevel.Error, "{Server} keeps its earlier configuration. {Fault}")]
    private partial void LogKept(string server, string fault);

    [LoggerMessage(LogLevel.Error, "An agent is left out. {Fault}")]
    private partial void LogSkipped(string fault);

    [LoggerMessage(LogLevel.Error, "The registry cannot be read, so the agents stay as they are. {Fault}")]
    private partial void LogUnreadable(string fault);
}

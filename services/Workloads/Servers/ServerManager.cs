using System.Collections.Concurrent;
using System.Net;
using Ploinky.Core;
using Ploinky.Core.Configuration;
using Ploinky.Core.Names;
using Ploinky.Core.Servers;
using Ploinky.Core.Workloads;
using Ploinky.Core.Workspaces;
using Ploinky.Policies;
using Ploinky.Servers.Adding;
using Ploinky.Servers.Registries;
using Ploinky.ServiceDefaults;
using Ploinky.Workloads.Lifecycle;
using Ploinky.Workloads.Routing;

namespace Ploinky.Workloads.Servers;

internal sealed class ConsentNeededException(string message) : PloinkyException(message);

/// <summary>Adds and removes MCP servers. One that does not come to answer is taken back, with the secrets that came with it.</summary>
internal sealed class ServerManager(
    Workspace workspace,
    SecretStore secrets,
    Catalog catalog,
    Reconciler reconciler,
    Fleet fleet,
    RouteTables routes,
    FirstAnswer firstAnswer,
    IConfiguration configuration,
    TimeProvider time)
{
    private readonly ServerStore _store = new(workspace);
    private readonly ConcurrentDictionary<string, bool> _beingAdded = new();

    public RunConfig Get(string name) => _store.Find(name) switch
    {
        { Config: { } config } => config,
        { Fault: { } fault } => throw new PloinkyException(fault),
        _ when routes.Current().Find(name) is { Kind: not WorkloadKind.Virtual } =>
            throw new PloinkyException($"'{name}' is an agent, and has no RunConfig."),
        _ => throw new UnknownNameException("workload", name, fleet.Workloads.Select(workload => workload.Name)),
    };

    public async Task<RunConfig> AddAsync(ServerRequest request, RunConfig? replacing, CancellationToken cancellation)
    {
        var (server, newSecrets) = (await DraftAsync(request, cancellation)).Finish(replacing?.CreatedAt ?? time.GetUtcNow());
        if ((replacing is null && IsTaken(server.Name)) || !_beingAdded.TryAdd(server.Name, true))
        {
            throw new NameTakenException("workload", server.Name, "Remove it, or choose another name.");
        }

        try
        {
            string? FindSecret(string name) => newSecrets.GetValueOrDefault(name) ?? secrets.Find(name);
            _ = new ServerSpecReader(workspace, configuration.Get, FindSecret).Read(server);
            _ = ServerPolicy.Extract(server.Document);
            if (server.Route.ProxyAddress is { } address && address != replacing?.Route.ProxyAddress)
            {
                CheckProxyAddress(IPEndPoint.Parse(address));
            }

            await TryAsync(server, newSecrets, replacing, cancellation);
            return server;
        }
        finally
        {
            _beingAdded.TryRemove(server.Name, out _);
        }
    }

    /// <summary>Completes when nothing of them is left running.</summary>
    public Task RemoveAsync(IEnumerable<string> names)
    {
        names.ToList().ForEach(name => Removal.Remove(workspace, name));
        return reconciler.ReconcileAsync(CancellationToken.None);
    }

    /// <summary>A group's own endpoint gives way to a workload of its name.</summary>
    private bool IsTaken(string name) =>
        routes.Current().Find(name) is not (null or { Virtual.File: null }) || _store.Find(name) is not null;

    private async Task<ServerDraft> DraftAsync(ServerRequest request, CancellationToken cancellation)
    {
        var draft = new ServerDraft(request.ToRunConfig());
        var listed = (request.Server, request.Image) switch
        {
            ([_, ..] name, _) => await catalog.RequireAsync(name, request.Registry is "" ? null : request.Registry, "", cancellation),
            (_, null or "") => null,
            (_, var image) when image.AsSpan().ContainsAny(':', '@') => null,
            (_, var image) when image.Contains('/') => await catalog.FindAsync(image, null, cancellation),
            (_, var name) => await catalog.RequireAsync(name, null, $"For the image of that name, write {name}:latest.", cancellation),
        };
        if (listed is not null)
        {
            // What the request asks for by itself, the admin has agreed to by sending it.
            draft.Config["image"] = "unknown";
            var agreed = ServerDraft.Demands(draft.Read(), workspace).ToList();
            EntryInputs.Apply(listed, draft, secrets.Find);
            if (request.Trust != true && ServerDraft.Demands(draft.Read(), workspace).Except(agreed).ToList() is [_, ..] demands)
            {
                throw new ConsentNeededException(ServerDraft.AskFor(listed.Name, demands));
            }
        }

        return draft;
    }

    private void CheckProxyAddress(IPEndPoint address)
    {
        if (!IPAddress.IsLoopback(address.Address) && GatewaySettings.Read(configuration.Get).Auth == AuthMode.Local)
        {
            throw new PloinkyException($"{address.Address} would let other machines in without a login. Set PLOINKY_AUTH=token.");
        }

        if (Core.Network.Ports.WhyUnusable(address.Address, address.Port) is { } error)
        {
            throw new PloinkyException($"The proxy port {address} cannot be used ({error}). Choose another.");
        }
    }

    private async Task TryAsync(RunConfig server, Dictionary<string, string> newSecrets, RunConfig? old, CancellationToken cancellation)
    {
        var oldSecrets = newSecrets.Keys.ToDictionary(name => name, secrets.Find);
        try
        {
            newSecrets.ToList().ForEach(secret => secrets.Set(secret.Key, secret.Value));
            _store.Write(server);
            await reconciler.ReconcileAsync(cancellation);
            var workload = fleet.Find(server.Name) ?? throw new PloinkyException("The agents' registry cannot be read. Mend it first.");
            await firstAnswer.WaitAsync(workload, cancellation);
        }
        catch
        {
            secrets.Remove(newSecrets.ContainsKey);
            oldSecrets.Where(secret => secret.Value is not null).ToList().ForEach(secret => secrets.Set(secret.Key, secret.Value!));
            if (old is null)
            {
                _store.Remove(server.Name);
            }
            else
            {
                _store.Write(old);
            }

            await reconciler.ReconcileAsync(CancellationToken.None);
            throw;
        }
    }
}

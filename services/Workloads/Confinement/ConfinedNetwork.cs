using System.IO.Pipelines;
using System.Net;
using System.Net.Sockets;
using Ploinky.Core;
using Ploinky.Core.Network;
using Ploinky.Core.Servers;
using Ploinky.Core.Workspaces;
using Ploinky.Workloads.Containers;
using Ploinky.Workloads.Lifecycle;
using Ploinky.Workloads.Logs;

namespace Ploinky.Workloads.Confinement;

/// <summary>
/// One server's internal network, which has a loopback interface and nothing else. A container that runs a <see cref="Gate"/> owns it, and
/// the server's containers join it. An engine's own internal bridge would still lead to the host's address, and on some engines to DNS.
/// </summary>
internal sealed class ConfinedNetwork : IAsyncDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);

    private readonly CancellationTokenSource _over = new();
    private readonly ContainerCopy _gate;
    private readonly Socket _listener = Gate.Listen(0);

    private ConfinedNetwork(ContainerCopy gate, EgressProxy proxy)
    {
        var (toGate, over) = (new Pipe(), _over.Token);
        var inside = new Multiplexer((_gate = gate).Output, toGate.Writer.AsStream(), isFirst: true);
        Ended = Task.WhenAny(
            gate.FeedAsync(toGate.Reader.AsStream(), over),
            inside.RunAsync(connection => proxy.ServeAsync(connection, over), over),
            Gate.CarryAsync(_listener, inside, over));
    }

    /// <summary>Where this machine reaches the server's port.</summary>
    public Uri Url => new($"http://{(IPEndPoint)_listener.LocalEndPoint!}");

    public Task Ended { get; }

    /// <param name="server">The plan of the server's container. The gate borrows its image, since no other is sure to be there.</param>
    /// <param name="agentServer">The folder to mount at <c>/Agent</c>.</param>
    /// <param name="port">Where connections to <see cref="Url"/> are taken.</param>
    /// <exception cref="PloinkyException">This engine cannot confine the server.</exception>
    public static async Task<ConfinedNetwork> OpenAsync(
        ContainerEngine engine, ContainerPlan server, string agentServer, int port, Egress rules, WorkloadLog log, TimeProvider time)
    {
        var plan = new ContainerPlan(
            $"{server.Name}.gate",
            server.Image,
            [$"/Agent/{Installation.AgentServerName}", Gate.Command, $"{port}"],
            "/",
            new Dictionary<string, string>(),
            [new(agentServer, "/Agent", ReadOnly: true)],
            [],
            new Dictionary<string, string>(server.Labels) { [Labels.Gate] = "true", [Labels.Fingerprint] = "" },
            "none")
        {
            IsAttached = true,
            Capabilities = [],
        };
        var gate = await ContainerCopy.StartAsync(engine, plan, log);
        var first = new byte[1];
        using var deadline = new CancellationTokenSource(Patience, time);
        await gate.Output.ReadExactlyAsync(first, deadline.Token).AsTask().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (first[0] != Gate.Ready)
        {
            await gate.DisposeAsync();
            throw new PloinkyException("The permission profile cannot be enforced, because the network's gate did not start. See the log.");
        }

        return new(gate, new EgressProxy(rules, log.Note, time));
    }

    /// <summary>The plan of a container on this network. A program that ignores the proxy's variables reaches nothing.</summary>
    public ContainerPlan Enclose(ContainerPlan plan)
    {
        var environment = plan.Environment.ToDictionary();
        foreach (var name in (string[])["HTTP_PROXY", "HTTPS_PROXY", "http_proxy", "https_proxy"])
        {
            environment[name] = $"http://127.0.0.1:{Gate.ProxyPort}";
        }

        environment["NO_PROXY"] = environment["no_proxy"] = "localhost,127.0.0.1,::1";
        environment["NODE_USE_ENV_PROXY"] = "1";
        return plan with { Environment = environment, Network = $"container:{_gate.Id}", Ports = [] };
    }

    /// <summary>Starts what runs on this network. The two then end together, so a server is never left running cut off.</summary>
    /// <param name="afterwards">Removes its containers, without which an engine will not remove the gate.</param>
    public async Task<IInstance> HostAsync(Func<Task<IInstance>> start, Func<Task> afterwards)
    {
        try
        {
            return new Tenant(await start(), this, afterwards);
        }
        catch
        {
            await DisposeAsync();
            throw;
        }
    }

    public async ValueTask DisposeAsync()
    {
        await _over.CancelAsync();
        _listener.Dispose();

        // Nothing reads the gate any more, and its container is not seen to end until all that it wrote has been taken.
        _ = _gate.Output.CopyToAsync(Stream.Null);
        await _gate.DisposeAsync();
    }

    private sealed class Tenant(IInstance server, ConfinedNetwork network, Func<Task> afterwards) : IInstance
    {
        public Core.Workloads.Isolation Isolation => server.Isolation;

        public Uri Url => server.Url;

        public string? Container => server.Container;

        public string? ContainerId => server.ContainerId;

        public Task<string> Ended { get; } = FirstEndAsync(server, network);

        public async ValueTask DisposeAsync()
        {
            await server.DisposeAsync();
            await afterwards();
            await network.DisposeAsync();
        }

        private static async Task<string> FirstEndAsync(IInstance server, ConfinedNetwork network) =>
            await Task.WhenAny(server.Ended, network.Ended) == server.Ended ? await server.Ended : "lost its network's gate";
    }
}

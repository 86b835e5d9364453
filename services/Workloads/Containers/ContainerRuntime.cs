using Ploinky.Core;
using Ploinky.Core.Manifests;
using Ploinky.Core.Network;
using Ploinky.Core.Processes;
using Ploinky.Core.Servers;
using Ploinky.Core.Workloads;
using Ploinky.Core.Workspaces;
using Ploinky.Workloads.Confinement;
using Ploinky.Workloads.Exec;
using Ploinky.Workloads.Hooks;
using Ploinky.Workloads.Lifecycle;
using Ploinky.Workloads.Packages;
using Ploinky.Workloads.Stdio;

namespace Ploinky.Workloads.Containers;

internal sealed class ImageMissingException(string message, Exception? cause = null) : PloinkyException(message, cause);

/// <summary>Runs each agent in a container of its own, which is kept and used again for as long as nothing about it changes.</summary>
internal sealed class ContainerRuntime(
    Workspace workspace,
    EngineLocator engines,
    PortableAgentServer agentServer,
    AgentWiring wiring,
    AgentProbe probe,
    ContainerNames names,
    Installer installer,
    HookContainers hooks,
    RouterTunnels tunnels,
    IConfiguration configuration,
    TimeProvider time) : IIsolatingRuntime
{
    public static readonly Uri RouterDoor = new($"http://{PortMapping.Loopback}:17001");

    private readonly string? _network = configuration["PLOINKY_CONTAINER_NETWORK"] is { Length: > 0 } network ? network : null;

    public async Task<IInstance> StartAsync(StartRequest request, CancellationToken cancellation)
    {
        var (engine, spec, image, server) = await InstallAsync(request, update: false, cancellation);

        // On the host's network nothing is mapped, so the port is picked here and the container is a new one each time.
        var port = SharesHostNetwork(spec) ? Ports.Free()
            : spec.Kind == WorkloadKind.Tools ? AgentVariables.DefaultPort
            : AgentVariables.FrontPort;
        var plan = Plan(spec, image, server, port);
        if (request.IsSpare)
        {
            var (name, labels) = names.Temporary(spec.Name, "shell");
            plan = plan with { Name = name, Labels = labels };
        }

        var since = time.GetUtcNow();
        if (spec.Server?.Permissions.Egress is { } rules)
        {
            return await StartConfinedAsync(engine, plan, server, rules, request, cancellation);
        }

        var id = await ReuseAsync(engine, plan, cancellation) ?? await CreateAsync(engine, plan);
        if (!request.IsSpare && spec.Hooks is not { Install: null, Update: null })
        {
            await EngineLeftovers
                .RemoveImagesAsync(engine, other => other != spec.Image && names.OwnerOf(other) == spec.Name, CancellationToken.None)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        var published = SharesHostNetwork(spec) ? port : await engine.PublishedPortAsync(id, port);
        var instance = new ContainerInstance(
            engine, id, plan.Name, new($"http://{PortMapping.Loopback}:{published ?? 0}"), request, since, probe, time);
        if (spec.Server is null && !SharesHostNetwork(spec))
        {
            _ = tunnels.RunAsync(spec.Name, instance.Url, request.Log, instance.Gone);
        }

        return instance;
    }

    public async Task<string> UpdateAsync(StartRequest request, CancellationToken cancellation) =>
        (await InstallAsync(request, update: true, cancellation)).Spec.Image;

    /// <summary>Gets the image of a stdio server and clears away earlier copies.</summary>
    public async Task<IInstance> StartStdioAsync(
        StartRequest request, Func<Func<Task<IStdioCopy>>, string?, Task<IInstance>> serve, CancellationToken cancellation)
    {
        var engine = await engines.FindAsync(cancellation);
        var (spec, image) = await WithImageAsync(engine, request, cancellation);
        var permissions = spec.Server!.Permissions;
        var network = permissions.Egress is { IsClosed: true } ? "none" : permissions.NetworkMode ?? _network;
        var labels = names.LabelsOf(spec.Name);
        labels[Labels.Fingerprint] = Guid.NewGuid().ToString("N");
        var plan = new ContainerPlan(
            workspace.ContainerName(spec.Name), spec.Image, StartOf(spec, image)!, "", spec.Environment, spec.Mounts, [], labels, network)
        {
            IsAttached = true,
            IsPrivileged = permissions.IsPrivileged,
            Capabilities = CapabilitiesOf(spec),
        };
        await ReuseAsync(engine, plan, cancellation);

        var copies = 0;
        async Task<IStdioCopy> StartCopyAsync()
        {
            MountPlan.CreateSources(workspace, spec.Mounts);
            var number = Interlocked.Increment(ref copies);
            return await ContainerCopy.StartAsync(engine, number == 1 ? plan : plan with { Name = $"{plan.Name}_{number}" }, request.Log);
        }

        if (permissions.Egress is not { IsClosed: false } rules)
        {
            return await serve(StartCopyAsync, plan.Name);
        }

        var server = await agentServer.FolderAsync(image.Architecture, request.Report, cancellation);
        var confined = await ConfinedNetwork.OpenAsync(engine, plan, server, port: 0, rules, request.Log, time);
        plan = confined.Enclose(plan);
        return await confined.HostAsync(() => serve(StartCopyAsync, plan.Name), afterwards: () => Task.CompletedTask);
    }

    private static IReadOnlyList<string> CapabilitiesOf(WorkloadSpec spec) =>
        spec.Server is { } server
            ? Capabilities.OfServer(server.Permissions, spec.Mounts.Count > 0, server.TargetPort)
            : Capabilities.OfAgents;

    /// <summary>Its network ends with each run, so its container is never used again.</summary>
    private async Task<IInstance> StartConfinedAsync(
        ContainerEngine engine, ContainerPlan plan, string server, Egress rules, StartRequest request, CancellationToken cancellation)
    {
        plan = plan with { Labels = new Dictionary<string, string>(plan.Labels) { [Labels.Fingerprint] = Guid.NewGuid().ToString("N") } };
        await ReuseAsync(engine, plan, cancellation);
        var network = await ConfinedNetwork.OpenAsync(engine, plan, server, AgentVariables.FrontPort, rules, request.Log, time);
        var (id, since) = ("", time.GetUtcNow());
        return await network.HostAsync(
            async () => new ContainerInstance(
                engine, id = await CreateAsync(engine, network.Enclose(plan)), plan.Name, network.Url, request, since, probe, time),
            afterwards: () => engine.DiscardAsync(id));
    }

    /// <summary>The spec with the image that its hooks made, the manifest's own image, and the agent server's folder.</summary>
    private async Task<(ContainerEngine Engine, WorkloadSpec Spec, ImageSummary Image, string Server)> InstallAsync(
        StartRequest request, bool update, CancellationToken cancellation)
    {
        var engine = await engines.FindAsync(cancellation);
        var (spec, image) = await WithImageAsync(engine, request, cancellation);
        var server = await agentServer.FolderAsync(image.Architecture, request.Report, cancellation);
        MountPlan.CreateSources(workspace, spec.Mounts);

        var site = hooks.SiteFor(engine, request, image.Id, server, NetworkOf(spec), cancellation);
        var installed = await installer.EnsureAsync(request, site, update, cancellation);
        return (engine, installed == image.Id ? spec : spec with { Image = installed }, image, server);
    }

    /// <summary>An MCP server with no arguments of its own gets the image's.</summary>
    private static string[]? StartOf(WorkloadSpec spec, ImageSummary image) => spec.Start is null ? null
        : [.. spec.Entrypoint ?? image.Entrypoint, .. spec is { Server: not null, Start: [] } ? image.Arguments : spec.Start];

    /// <summary>The spec with a package replaced by its image, and that image, built or pulled if need be.</summary>
    private async Task<(WorkloadSpec, ImageSummary)> WithImageAsync(ContainerEngine engine, StartRequest request, CancellationToken stop)
    {
        var spec = request.Spec.Server is { Source.IsPackage: true }
            ? request.Spec with { Image = await PackageImages.EnsureAsync(engine, request, _network, stop) }
            : request.Spec;
        return (spec, await engine.FindImageAsync(spec.Image, stop) ?? await PullAsync(engine, request, stop));
    }

    private string? NetworkOf(WorkloadSpec spec) => spec.UsesHostNetwork ? "host"
        : spec.Server?.Permissions.Egress is not null ? "none"
        : spec.Server?.Permissions.NetworkMode ?? _network;

    private bool SharesHostNetwork(WorkloadSpec spec) => NetworkOf(spec) == "host";

    private static async Task<ImageSummary> PullAsync(ContainerEngine engine, StartRequest request, CancellationToken cancellation)
    {
        var image = request.Spec.Image;
        try
        {
            request.Report($"Pulling {image}");
            await engine.PullAsync(image, request.Report, cancellation);
            return await engine.FindImageAsync(image, cancellation) ?? throw new EngineRefusedException("it has no such image");
        }
        catch (EngineRefusedException e)
        {
            throw new ImageMissingException(
                $"The image {image} is not on this machine and could not be pulled. {e.Message.TrimEnd('.', '\n')}. "
                + (request.Spec.Server is null ? "Check \"container\" in the agent's manifest.json" : "Check its name")
                + ", or pull or build the image yourself, then start again.",
                e);
        }
    }

    private static async Task<string> CreateAsync(ContainerEngine engine, ContainerPlan plan)
    {
        AgentWiring.CheckFree(plan.Ports);
        var id = await engine.CreateAsync(plan);
        try
        {
            await engine.StartAsync(id);
            return id;
        }
        catch (EngineRefusedException)
        {
            await engine.RemoveAsync(id);
            throw;
        }
    }

    /// <summary>The workload's container, running, if it is still as planned. Any other that it has is removed.</summary>
    private async Task<string?> ReuseAsync(ContainerEngine engine, ContainerPlan plan, CancellationToken cancellation)
    {
        var ours = await engine.ListAsync(Labels.Workspace, workspace.Id, cancellation);
        foreach (var container in ours.Where(one => one.Labels[Labels.Workload] == plan.Labels[Labels.Workload]).OrderBy(one => one.IsGate))
        {
            try
            {
                if (container.Labels[Labels.Fingerprint] == plan.Labels[Labels.Fingerprint])
                {
                    await (container.IsRunning ? Task.CompletedTask : engine.StartAsync(container.Id));
                    return container.Id;
                }
            }
            catch (EngineRefusedException)
            {
                // Most often its port has been taken since. A new container gets another.
            }

            await engine.RemoveAsync(container.Id);
        }

        return null;
    }

    private ContainerPlan Plan(WorkloadSpec spec, ImageSummary image, string server, int port)
    {
        var onHost = SharesHostNetwork(spec);
        var environment = wiring.EnvironmentFor(spec, "/code", onHost ? null : RouterDoor, StartOf(spec, image));
        var declared = AgentEnvironment.DeclaredPort(spec);
        environment[AgentVariables.Listen] = $"{(onHost ? PortMapping.Loopback : "0.0.0.0")}:{port}";
        environment.TryAdd("PORT", $"{(onHost ? declared ?? Ports.Free() : AgentVariables.DefaultPort)}");
        environment[AgentVariables.TargetPort] = $"{declared}";
        AgentWiring.TellServerItsPort(spec, environment);

        List<PortMapping> ports = [.. spec.Ports.Where(declaredPort => declaredPort.ContainerPort != port || declaredPort.HostPort != 0)];
        if (!ports.Any(own => own is { HostAddress: PortMapping.Loopback or "0.0.0.0", Protocol: "tcp" } && own.ContainerPort == port))
        {
            ports.Insert(0, new(PortMapping.Loopback, 0, port));
        }

        var labels = names.LabelsOf(spec.Name);
        var plan = new ContainerPlan(
            workspace.ContainerName(spec.Name),
            spec.Image,
            [$"/Agent/{Installation.AgentServerName}"],
            spec.WorkingDirectory,
            environment,
            [new(server, "/Agent", ReadOnly: true), .. spec.Mounts],
            onHost ? [] : ports,
            labels,
            NetworkOf(spec))
        {
            IsPrivileged = spec.Server?.Permissions.IsPrivileged ?? spec.IsPrivileged,
            Capabilities = CapabilitiesOf(spec),
            Limits = spec.Limits,
        };
        labels[Labels.Fingerprint] = wiring.Fingerprint(plan, spec, image.Id);
        return plan;
    }
}

using System.Diagnostics;
using Ploinky.Core;
using Ploinky.Core.Manifests;
using Ploinky.Core.Network;
using Ploinky.Core.Processes;
using Ploinky.Core.Workloads;
using Ploinky.Core.Workspaces;
using Ploinky.Workloads.Containers;
using Ploinky.Workloads.Hooks;
using Ploinky.Workloads.Lifecycle;

namespace Ploinky.Workloads.HostProcesses;

/// <summary>Runs an agent as a process of this machine, with the machine's programs in place of its image's. Nothing isolates it.</summary>
internal sealed class ProcessRuntime(
    Workspace workspace, Installation installation, PortableAgentServer portable, AgentWiring wiring, Installer installer) : IRuntime
{
    private const string ThisMachine = "host";

    public async Task<IInstance> StartAsync(StartRequest request, CancellationToken cancellation)
    {
        var spec = request.Spec;
        if (!File.Exists(installation.AgentServer))
        {
            throw new PloinkyException($"The agent server is not at {installation.AgentServer}. Run 'dotnet build'.");
        }

        await InstallAsync(request, update: false, cancellation);
        request.Log.Note(spec.Limits == new ResourceLimits() ? null : "The manifest's limits do not apply to a host process.");

        // With no container there is nothing to map ports through, so the agent's own server takes the port that it declares.
        var declared = spec.Kind == WorkloadKind.Tools ? null : AgentEnvironment.DeclaredPort(spec);
        AgentWiring.CheckFree(declared is { } own ? [new(PortMapping.Loopback, own, own)] : []);

        var port = Ports.Free();
        var folder = PathsOf(spec).ToHost(spec.WorkingDirectory);
        string[]? command = spec.Start is null ? null : [.. spec.Entrypoint ?? [], .. spec.Start];
        var environment = wiring.EnvironmentFor(spec, spec.CodePath, routerDoor: null, command);
        environment["PORT"] = $"{(spec.Kind == WorkloadKind.Tools ? port : declared ?? Ports.Free())}";
        environment["PLOINKY_SHARED_DIR"] = workspace.Shared;
        environment[AgentVariables.Listen] = $"{PortMapping.Loopback}:{port}";
        environment[AgentVariables.Lifeline] = "1";
        AgentWiring.TellServerItsPort(spec, environment);

        var start = AgentServerIn(folder, environment);
        return Directory.Exists(start.WorkingDirectory)
            ? new ProcessInstance(start, new($"http://{PortMapping.Loopback}:{port}"), request.Log)
            : throw new PloinkyException($"The manifest's workdir, {start.WorkingDirectory}, does not exist on this machine.");
    }

    /// <summary>The compiled server starts in a fraction of the time, and a package has it at hand.</summary>
    public ProcessStartInfo AgentServerIn(string folder, IEnumerable<KeyValuePair<string, string>> environment) =>
        portable.PackagedForThisMachine() is { } compiled
            ? HostProcess.Prepare(compiled, [], folder, environment)
            : HostProcess.Prepare(
                Installation.Dotnet, [installation.AgentServer], folder, environment.Append(new("PLOINKY_DOTNET", Installation.Dotnet)));

    public Task<string> UpdateAsync(StartRequest request, CancellationToken cancellation) =>
        InstallAsync(request, update: true, cancellation);

    private Task<string> InstallAsync(StartRequest request, bool update, CancellationToken cancellation)
    {
        Directory.CreateDirectory(request.Spec.ProjectPath);
        Directory.CreateDirectory(workspace.Shared);
        var site = new InstallSite(ThisMachine, _ => Task.FromResult(true), (hook, _) => RunAsync(hook, request, cancellation));
        return installer.EnsureAsync(request, site, update, cancellation);
    }

    private async Task<string> RunAsync(Hook hook, StartRequest request, CancellationToken cancellation)
    {
        var (spec, paths) = (request.Spec, PathsOf(request.Spec));
        foreach (var command in hook.Commands)
        {
            var start = HostProcess.Prepare(
                "/bin/sh",
                ["-c", paths.ShellToHost(command)],
                paths.ToHost(hook.Directory),
                spec.Environment.Append(new("CODE_PATH", spec.CodePath)));
            if (await HostCommand.RunAsync(start, request.Log.Add, cancellation) is not 0 and var code)
            {
                throw (hook with { Commands = [command] }).Failed(code);
            }
        }

        return ThisMachine;
    }

    private ContainerPaths PathsOf(WorkloadSpec spec) =>
        new(new Dictionary<string, string> { ["/code"] = spec.CodePath, ["/shared"] = workspace.Shared });
}

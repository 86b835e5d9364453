using Ploinky.Core;
using Ploinky.Core.Manifests;
using Ploinky.Core.Network;
using Ploinky.Core.Processes;
using Ploinky.Core.Workloads;
using Ploinky.Core.Workspaces;
using Ploinky.Workloads.Lifecycle;

namespace Ploinky.Workloads.HostProcesses;

/// <summary>Runs an agent as a process of this machine, with the machine's programs in place of its image's. Nothing isolates it.</summary>
internal sealed class ProcessRuntime(Workspace workspace, Installation installation, AgentWiring wiring) : IRuntime
{
    public Task<IInstance> StartAsync(StartRequest request, CancellationToken cancellation)
    {
        var spec = request.Spec;
        if (!File.Exists(installation.AgentServer))
        {
            throw new PloinkyException($"The agent server is not at {installation.AgentServer}. Run 'dotnet build'.");
        }

        // With no container there is nothing to map ports through, so the agent's own server takes the port that it declares.
        var declared = spec.Kind == WorkloadKind.Tools ? null : AgentWiring.DeclaredPort(spec);
        AgentWiring.CheckFree(declared is { } own ? [new(PortMapping.Loopback, own, own)] : []);
        Directory.CreateDirectory(spec.ProjectPath);
        Directory.CreateDirectory(workspace.Shared);

        var port = Ports.Free();
        var folder = new ContainerPaths(new Dictionary<string, string> { ["/code"] = spec.CodePath }).ToHost(spec.WorkingDirectory);
        string[]? command = spec.Start is null ? null : [.. spec.Entrypoint ?? [], .. spec.Start];
        var environment = wiring.EnvironmentFor(spec, spec.CodePath, PortMapping.Loopback, command);
        environment["PORT"] = $"{(spec.Kind == WorkloadKind.Tools ? port : declared ?? Ports.Free())}";
        AgentWiring.TellServerItsPort(spec, environment);

        var start = HostProcess.Prepare(Installation.Dotnet, [installation.AgentServer], folder, environment);
        start.Environment["PLOINKY_DOTNET"] = Installation.Dotnet;
        start.Environment["PLOINKY_SHARED_DIR"] = workspace.Shared;
        start.Environment[AgentVariables.Listen] = $"{PortMapping.Loopback}:{port}";
        start.Environment[AgentVariables.Lifeline] = "1";
        return Directory.Exists(start.WorkingDirectory)
            ? Task.FromResult<IInstance>(new ProcessInstance(start, new($"http://{PortMapping.Loopback}:{port}"), request.Log))
            : throw new PloinkyException($"The manifest's workdir, {start.WorkingDirectory}, does not exist on this machine.");
    }
}

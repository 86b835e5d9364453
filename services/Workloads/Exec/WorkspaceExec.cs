using System.Collections;
using Ploinky.Core.Files;
using Ploinky.Core.Manifests;
using Ploinky.Core.Network;
using Ploinky.Core.Processes;
using Ploinky.Core.Variables;
using Ploinky.Core.Workspaces;
using Ploinky.Workloads.HostProcesses;

namespace Ploinky.Workloads.Exec;

/// <summary>
/// Runs a command on this machine, in the workspace. It gets an agent server with no tools, which can give it a terminal and end all that
/// it starts. This process cannot: it would have to reap every child itself.
/// </summary>
internal sealed class WorkspaceExec(
    Workspace workspace, WorkspaceKeys keys, ProcessRuntime processes, AgentControl control, TimeProvider time)
{
    /// <summary>No workload can have this name, so none has its key.</summary>
    private const string Name = "(workspace)";

    public Task<ExecConnection> OpenAsync(ExecRequest request, CancellationToken cancellation)
    {
        var (address, noTools) = ($"{PortMapping.Loopback}:{Ports.Free()}", workspace.StateFile("no-tools.json"));
        AtomicFile.Write(noTools, "{}"u8.ToArray());

        var environment = UsersEnvironment();
        environment[AgentVariables.Key] = keys.AgentKey(Name);
        environment[AgentVariables.Listen] = address;
        environment[AgentVariables.Lifeline] = "1";
        environment["PLOINKY_AGENT_CONFIG"] = noTools;

        // With its code anywhere else, the server would take /code and /shared in a command for a container's paths, and change them.
        environment[AgentVariables.CodeDirectory] = "/code";

        var server = new ProcessInstance(processes.AgentServerIn(workspace.Root, environment), new($"http://{address}"), new());
        var site = new ExecSite(Name, server.Url, IsContainer: false, server, "The agent server could not be started on this machine.");
        return ExecConnection.OpenAsync(site, request, control, time, cancellation);
    }

    /// <summary>What Ploinky was started with, but for its own credentials and wiring.</summary>
    private static Dictionary<string, string> UsersEnvironment() => Environment.GetEnvironmentVariables().Cast<DictionaryEntry>()
        .Select(variable => (Name: (string)variable.Key, Value: (string)variable.Value!))
        .Where(variable => !WorkspaceVariables.IsWithheld(variable.Name) && variable.Name.Split('_')[0] is not ("ASPNETCORE" or "OTEL"))
        .ToDictionary();
}

using System.Net;
using System.Net.Sockets;
using Ploinky.Cli.Commands;
using Ploinky.Cli.Hosting;
using Ploinky.Core;
using Ploinky.Core.Configuration;
using Ploinky.Core.Manifests;
using Ploinky.Core.Network;
using Ploinky.Core.Tools;
using Ploinky.Core.Variables;
using Ploinky.Core.Workloads;
using Ploinky.Core.Workspaces;
using Ploinky.Workloads;

namespace Ploinky.Cli.Doctor;

/// <summary>Runs the product's own readers and checks over a workspace. It changes nothing, and one failure hides no other.</summary>
internal sealed class Checkup(Call call)
{
    private readonly List<Finding> _findings = [];
    private readonly Dictionary<int, string> _portHolders = [];
    private RegistryContent _registry = new([], null, []);
    private IReadOnlyList<WorkloadInfo> _running = [];

    public async Task<List<Finding>> RunAsync()
    {
        Check("registry", () =>
        {
            (_registry = call.Registry.Read()).Faults.ToList().ForEach(fault => Fail("registry", fault.Message));
            return $"Enabled agents: {_registry.Agents.Count}";
        });
        Check("repos", CheckRepos);
        await CheckAsync("engine", CheckEngineAsync);
        await CheckAsync("router", CheckRouterAsync);
        Check("variables", CheckVariables);
        foreach (var agent in _registry.Agents.Where(agent => !Installation.BuiltInAgents.ContainsKey(agent.Agent)))
        {
            Check(agent.Name, () => CheckAgent(agent));
        }

        foreach (var server in call.Servers.ReadAll().Where(server => server.Fault is not null))
        {
            Fail(server.Name, server.Fault!);
        }

        foreach (var down in _running.Where(one => one.Status is WorkloadState.Error or WorkloadState.Unhealthy))
        {
            if (!_findings.Any(finding => finding.Subject == down.Name && finding.Verdict == Verdict.Failed))
            {
                _findings.RemoveAll(finding => finding.Subject == down.Name && finding.Verdict == Verdict.Ok);
                Fail(down.Name, $"{down.StatusContext} See 'ploinky logs {down.Name}'.");
            }
        }

        return _findings;
    }

    private string CheckRepos()
    {
        var repos = call.Repos.List();
        foreach (var repo in repos.Where(repo => !Directory.Exists(repo.Path)))
        {
            Fail("repos", $"{repo.Name} is a link to {repo.Source}, which is gone. Put it back, or run 'ploinky remove repo {repo.Name}'.");
        }

        if (!(call.Settings("PATH") ?? "").Split(':').Any(folder => File.Exists(Path.Join(folder, "git"))))
        {
            Warn("repos", "git is not installed, so repos cannot be cloned or updated. Install it.");
        }

        return string.Join(", ", repos.Select(repo => repo.Name));
    }

    private async Task<string> CheckEngineAsync()
    {
        var runtime = RuntimeSetting.Read(call.Settings);
        if (runtime == RuntimeChoice.Process)
        {
            return "None is needed: PLOINKY_RUNTIME=process runs agents on this machine, not isolated";
        }

        if (runtime == RuntimeChoice.Kubernetes)
        {
            return "None is needed: workloads run as Kubernetes pods";
        }

        try
        {
            using var chores = new Chores();
            return await chores.FindEngineAsync(call.Cancellation);
        }
        catch (PloinkyException e)
            when (runtime == RuntimeChoice.Auto && _registry.Agents.All(agent => agent.Repo == Installation.BundledRepo))
        {
            Warn("engine", $"{e.Message} Until then only the bundled agents run, not isolated.");
            return "";
        }
    }

    private async Task<string> CheckRouterAsync()
    {
        if (call.FindRouter() is { } router)
        {
            _portHolders[router.Url.Port] = "the Router";
            _running = await router.WorkloadsAsync(call.Cancellation);
            return $"Running at {router.Url}";
        }

        var gateway = new Daemon(call).Gateway();
        _portHolders[gateway.Port] = "the Router";
        gateway.CheckFree();
        return $"Not running. Port {gateway.Port} is free";
    }

    private string CheckVariables()
    {
        var file = call.Variables.Read();
        VariableFile.ReadDotEnv(call.Workspace.DotEnvFile, call.FileLimit);
        if (call.Variables.IsExposed)
        {
            Warn("variables", $"Other users can read the secrets. Run: chmod 600 {Core.Processes.Shell.Quote(call.Workspace.SecretsFile)}");
        }

        foreach (var name in file.Names.Where(name => file.AliasOf(name) is { } target && file.Raw(target) is null))
        {
            Warn(
                "variables",
                $"{name} is an alias of {file.AliasOf(name)}, which is not set. Run 'ploinky var {file.AliasOf(name)} VALUE'.");
        }

        foreach (var name in file.Names.Where(name => file.Resolve(name) is { } value && value != value.Trim().Trim('"', '\'')))
        {
            Warn("variables", $"{name} has spaces or quotes at its ends, which are part of its value. If that is a slip, set it again.");
        }

        return $"Set: {file.Names.Count()}";
    }

    private string CheckAgent(EnabledAgent agent)
    {
        var specs = call.Specs;
        var (manifest, code) = (specs.ReadManifest(agent), specs.CodePath(agent));
        foreach (var missing in manifest.Dependencies.Select(one => one.Name)
            .Except([.. call.AgentNames, agent.Agent, .. Installation.BuiltInAgents.Keys]))
        {
            Warn(
                agent.Name,
                $"It asks for {missing}, which is not enabled. 'ploinky enable agent {agent.Repo}/{agent.Agent}' tries again.");
        }

        foreach (var probe in new[] { manifest.Health.Liveness, manifest.Health.Readiness }.OfType<Probe>())
        {
            if (!File.Exists(Path.Join(code, probe.Script)))
            {
                Fail(agent.Name, $"Its probe {probe.Script} is not in {code}. Add it, or change \"health\" in the manifest.");
            }
        }

        CheckPorts(agent.Name, manifest.Ports.Where(port => port is { HostPort: > 0, Protocol: "tcp" }));
        var config = Path.Join(code, ToolConfig.FileName) is var path && File.Exists(path)
            ? ToolConfigReader.Read(path, call.FileLimit)
            : ToolConfig.Empty;
        config.Skipped.ToList().ForEach(warning => Warn(agent.Name, warning));
        specs.Read(agent);
        return $"{manifest.Image}{(config.Tools.Count == 0 ? "" : $", with {string.Join(", ", config.Tools.Select(tool => tool.Name))}")}";
    }

    private void CheckPorts(string agent, IEnumerable<PortMapping> ports)
    {
        const string Mend = "or change \"ports\" in the manifest.";
        var isUp = _running.Any(one => one.Name == agent && one.Status is not (WorkloadState.Stopped or WorkloadState.Error));
        foreach (var port in ports)
        {
            if (!_portHolders.TryAdd(port.HostPort, agent) && _portHolders[port.HostPort] != agent)
            {
                Fail(agent, $"Port {port.HostPort} is also that of {_portHolders[port.HostPort]}. Move that one, {Mend}");
            }
            else if (!isUp && Ports.WhyUnusable(IPAddress.Parse(port.HostAddress), port.HostPort) == SocketError.AddressAlreadyInUse)
            {
                Fail(agent, $"Port {port.HostPort} is taken. Stop the program that holds it, {Mend}");
            }
        }
    }

    private void Check(string subject, Func<string> check) => CheckAsync(subject, () => Task.FromResult(check())).GetAwaiter().GetResult();

    /// <param name="check">Says what it found to be well, which is shown unless it also reported a fault.</param>
    private async Task CheckAsync(string subject, Func<Task<string>> check)
    {
        try
        {
            var before = _findings.Count;
            if (await check() is var well && _findings.Count == before)
            {
                _findings.Add(new(subject, Verdict.Ok, well));
            }
        }
        catch (Exception e) when (e is PloinkyException or IOException or UnauthorizedAccessException)
        {
            Fail(subject, e.Message);
        }
    }

    private void Warn(string subject, string message) => _findings.Add(new(subject, Verdict.Warning, message));

    private void Fail(string subject, string message) => _findings.Add(new(subject, Verdict.Failed, message));
}

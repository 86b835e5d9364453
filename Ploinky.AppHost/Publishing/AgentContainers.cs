using System.Text.RegularExpressions;
using Ploinky.Core;
using Ploinky.Core.Manifests;
using Ploinky.Core.Processes;
using Ploinky.Core.Workloads;
using Ploinky.Core.Workspaces;

namespace Ploinky.AppHost.Publishing;

/// <summary>Publishes each enabled agent as a container of its own, which the services know as a remote workload.</summary>
internal sealed partial class AgentContainers(IDistributedApplicationBuilder builder, Deployment deployment, Workspace workspace)
{
    private const string Project = "/project";

    private readonly Installation _installation = Installation.Find();

    [GeneratedRegex("[^a-z0-9]+")]
    private static partial Regex NotInNames { get; }

    /// <exception cref="PloinkyException">An agent needs what a published one cannot have.</exception>
    public void Add(EndpointReference router, List<IResourceBuilder<ContainerResource>> services)
    {
        // Values come from parameters, so only those that a manifest requires need be set here.
        var reader = new AgentSpecReader(
            workspace, _installation, name => name == "PLOINKY_ALLOW_MISSING_ENV" ? "true" : builder.Configuration[name]);
        var registry = new AgentRegistry(workspace).Read();
        var agents = registry.Faults is [var fault, ..]
            ? throw fault
            : registry.Agents.Where(agent => !Installation.BuiltInAgents.ContainsKey(agent.Agent)).ToList();
        foreach (var agent in agents)
        {
            var (spec, name) = (reader.Read(agent), NameOf("agent", agent.Name));
            var (key, secret) = (deployment.Generated($"{name}-key"), deployment.Generated($"{name}-secret"));
            var token = ReferenceExpression.Create($"{WorkspaceKeys.AgentTokenPrefix}{secret}.{agent.Name}");
            var container = Container(name, spec, reader.ReadManifest(agent))
                .WithEnvironment(AgentVariables.Key, key)
                .WithEnvironment(AgentVariables.Token, token)
                .WithEnvironment("PLOINKY_AGENT_CLIENT_SECRET", token)
                .WithEnvironment("PLOINKY_ROUTER_URL", router);
            services.ForEach(service => service
                .WithEnvironment(RemoteAgent.ListSetting, string.Join(',', agents.Select(one => one.Name)))
                .WithEnvironment(RemoteAgent.Setting(agent.Name, "URL"), container.GetEndpoint(Deployment.Http))
                .WithEnvironment(RemoteAgent.Setting(agent.Name, "KIND"), spec.Kind == WorkloadKind.Tools ? "tools" : "server")
                .WithEnvironment(RemoteAgent.Setting(agent.Name, "KEY"), key)
                .WithEnvironment(RemoteAgent.Setting(agent.Name, "SECRET"), secret));
        }
    }

    private static string NameOf(string prefix, string name) => NotInNames.Replace($"{prefix}-{name.ToLowerInvariant()}", "-").TrimEnd('-');

    private IResourceBuilder<ContainerResource> Container(string name, WorkloadSpec spec, Manifest manifest)
    {
        if (builder.Resources.Any(resource => resource.Name == name))
        {
            throw new PloinkyException($"Two agents would both be published as {name}. Give {spec.Name} an alias.");
        }

        var other = spec.Hooks.All.FirstOrDefault(hook => hook != spec.Hooks.Install && hook != spec.Hooks.Update);
        var lacking = other is not null ? $"a {other.Name} hook"
            : manifest.Volumes is [_, ..] ? "volumes"
            : spec.IsPrivileged || spec.UsesHostNetwork ? "privileges"
            : null;
        if (lacking is not null)
        {
            throw new PloinkyException(
                $"{spec.Name} has {lacking}, which a published agent cannot have. Remove that, or disable the agent.");
        }

        var container = deployment.Image(name, spec.Hooks.Install is null ? "agent" : "installed-agent")
            .WithBuildArg("AGENT_BASE", spec.Image)
            .WithBuildArg("AGENT_FOLDER", AgentFolder.LayOut(_installation.Source, name, spec, Project))
            .WithBuildArg("AGENT_WORKDIR", spec.WorkingDirectory == spec.ProjectPath ? Project : spec.WorkingDirectory)
            .WithHttpEndpoint(targetPort: AgentVariables.FrontPort)
            .WithVolume(name, Project);

        // What the manifest itself says is no secret. A value of the workspace's is not published, but asked for when deploying.
        var variables = VariablesOf(spec);
        var unset = manifest.Variables.Where(rule => rule.Need != Need.Optional && !rule.Name.Contains('*')).Select(rule => rule.Name)
            .Where(variable => !variable.StartsWith("PLOINKY_ROUTER_", StringComparison.Ordinal));
        foreach (var variable in variables.Keys.Union(unset))
        {
            _ = variables.GetValueOrDefault(variable) is { } value && !spec.Secrets.Contains(value)
                ? container.WithEnvironment(variable, value)
                : container.WithEnvironment(variable, builder.AddParameter(NameOf(name, $"var-{variable}"), secret: true));
        }

        return container;
    }

    private static SortedDictionary<string, string> VariablesOf(WorkloadSpec spec)
    {
        var variables = AgentEnvironment.Of(spec, "/code", spec.Start is null ? null : (spec.Entrypoint ?? []).Concat(spec.Start));
        variables["WORKSPACE_PATH"] = variables["PLOINKY_CWD"] = variables["PLOINKY_WORKSPACE_ROOT"] = Project;
        variables["PORT"] = $"{AgentEnvironment.DeclaredPort(spec) ?? AgentVariables.DefaultPort}";
        variables[AgentVariables.Listen] = $"0.0.0.0:{AgentVariables.FrontPort}";
        return variables;
    }
}

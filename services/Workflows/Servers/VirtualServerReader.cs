using Ploinky.Core.Files;
using Ploinky.Core.Names;
using Ploinky.Core.Workspaces;
using Ploinky.Workflows.Definitions;

namespace Ploinky.Workflows.Servers;

/// <summary>Reads VirtualMCPServer resources, with the composite tools that they refer to, and plain configurations.</summary>
public static class VirtualServerReader
{
    public const string ServerKind = "VirtualMCPServer";
    public const string WorkflowKind = "VirtualMCPCompositeToolDefinition";

    private static readonly string[] ConfigKeys =
    [
        "name", "groupRef", "aggregation", "compositeTools", "compositeToolRefs", "operational", "metadata", "telemetry",
        .. Protection.Keys,
    ];

    /// <summary>How the server is to be deployed on Kubernetes, which changes nothing in what it does.</summary>
    private static readonly string[] DeploymentKeys =
    [
        "serviceType", "serviceAccount", "podTemplateSpec", "replicas", "sessionAffinity", "sessionStorage", "imagePullSecrets",
        "telemetryConfigRef",
    ];

    /// <summary>Every virtual server that the documents define. Resources of other kinds are passed over.</summary>
    /// <exception cref="InputException">A definition is not valid.</exception>
    public static IReadOnlyList<VirtualServer> Read(IReadOnlyList<ConfigNode> documents)
    {
        Dictionary<string, Workflow> shared = [];
        foreach (var document in documents.Where(document => document["kind"]?.AsText() == WorkflowKind))
        {
            if (NameOf(document) is var name && !shared.TryAdd(name.AsScalar(), ReadDefinition(document)))
            {
                throw name.Error($"is \"{name.Scalar}\" for the second time.");
            }
        }

        List<VirtualServer> servers = [];
        foreach (var document in documents.Where(document => document["kind"]?.AsText() is ServerKind or null))
        {
            var server = document["kind"] is null ? ReadPlain(document, shared) : ReadResource(document, shared);
            servers.Add(servers.Exists(other => other.Name == server.Name)
                ? throw document.Error($"defines \"{server.Name}\" for the second time.")
                : server with { Line = document.Line });
        }

        return servers;
    }

    /// <summary>Checks a VirtualMCPCompositeToolDefinition that no server need refer to.</summary>
    /// <exception cref="InputException">It is not valid.</exception>
    public static Workflow ReadDefinition(ConfigNode resource) => WorkflowReader.Read(resource.Required("spec"));

    public static ConfigNode NameOf(ConfigNode resource) => resource.Required("metadata").Required("name");

    /// <summary>A reference is a name, or an object with one.</summary>
    private static string AsReference(ConfigNode node) => (node.Scalar is null ? node.Required("name") : node) is var name
        && EnabledAgent.IsValidName(name.AsScalar())
        ? name.AsScalar()
        : throw name.Error($"cannot be \"{name.Scalar}\": {EnabledAgent.NameRule}.");

    private static VirtualServer ReadPlain(ConfigNode config, Dictionary<string, Workflow> shared)
    {
        config.Only(ConfigKeys);
        return Configure(new(AsReference(config.Required("name")), AsReference(config.Required("groupRef"))), config, "default", shared);
    }

    private static VirtualServer ReadResource(ConfigNode resource, Dictionary<string, Workflow> shared)
    {
        var spec = resource.Only("apiVersion", "kind", "metadata", "spec", "status").Required("spec");
        var config = spec.Only(["groupRef", "config", .. Protection.Keys, .. DeploymentKeys])["config"]?.Only(ConfigKeys);
        var server = new VirtualServer(
            AsReference(NameOf(resource)),
            AsReference(spec["groupRef"] ?? config?["groupRef"] ?? spec.Required("groupRef"))).ProtectedBy(spec);
        var space = resource.Required("metadata")["namespace"]?.AsScalar() ?? "default";
        return config is null ? server : Configure(server, config, space, shared);
    }

    private static VirtualServer Configure(VirtualServer server, ConfigNode config, string space, Dictionary<string, Workflow> shared)
    {
        var operational = config["operational"]?.Only("logLevel", "timeouts", "failureHandling");
        var timeouts = operational?["timeouts"]?.Only("default", "perWorkload");
        var failures = operational?["failureHandling"]?.Only(
            "partialFailureMode", "healthCheckInterval", "healthCheckTimeout", "statusReportingInterval", "unhealthyThreshold",
            "circuitBreaker");
        return server.ProtectedBy(config) with
        {
            Naming = config["aggregation"] is { } aggregation ? NamingReader.Read(aggregation, space) : server.Naming,
            Workflows = ReadWorkflows(config, shared),
            NeedsEveryMember = failures?["partialFailureMode"]?.OneOf("fail", "best_effort", "bestEffort") == "fail",
            DefaultTimeout = (timeouts?["default"]).AsTimeout(),
            Timeouts = timeouts?["perWorkload"]?.Members.ToDictionary(one => one.Key, one => one.Value.AsTimeout()) ?? [],
        };
    }

    private static List<Workflow> ReadWorkflows(ConfigNode config, Dictionary<string, Workflow> shared)
    {
        Workflow Find(ConfigNode reference) => AsReference(reference) is var name && shared.TryGetValue(name, out var found)
            ? found
            : throw reference.Error($"names \"{name}\", and no {WorkflowKind} here has that name.{NearNames.Hint(name, shared.Keys)}");

        List<Workflow> workflows = [];
        foreach (var (node, workflow) in (config["compositeTools"]?.Items ?? []).Select(node => (node, WorkflowReader.Read(node)))
            .Concat((config["compositeToolRefs"]?.Items ?? []).Select(node => (node, Find(node)))))
        {
            workflows.Add(workflows.Exists(other => other.Name == workflow.Name)
                ? throw node.Error($"is a second composite tool named \"{workflow.Name}\".")
                : workflow);
        }

        return workflows;
    }
}

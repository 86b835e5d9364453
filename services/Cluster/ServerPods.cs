using System.Text.Json.Nodes;
using k8s.Models;
using Ploinky.Core;
using Ploinky.Core.Servers;

namespace Ploinky.Cluster;

/// <summary>What one server or agent is in a cluster: a StatefulSet, the policy around it and, if it listens, a Service.</summary>
/// <param name="Manager">Who looks after it: the Operator, or a workspace.</param>
/// <param name="Callers">The pods that may connect to it.</param>
public sealed record ServerPods(string Name, string Manager, V1LabelSelector Callers)
{
    /// <summary>The name by which ToolHive's pod templates mean the server's container.</summary>
    public const string Container = "mcp";

    private const long OrdinaryUser = 1000;

    public required string Image { get; init; }

    public IList<string>? Command { get; init; }

    public IEnumerable<string> Arguments { get; init; } = [];

    public string? WorkingDirectory { get; init; }

    public IList<V1EnvVar>? Environment { get; init; }

    /// <summary>A Secret, all of whose keys are variables.</summary>
    public string? EnvironmentSecret { get; init; }

    /// <summary>Null for a server that speaks on its standard input and output.</summary>
    public int? Port { get; init; }

    public IList<V1Volume>? Volumes { get; init; }

    public IList<V1VolumeMount>? Mounts { get; init; }

    /// <summary>Runs to its end before the server starts.</summary>
    public V1Container? Preparation { get; init; }

    public PermissionProfile Permissions { get; init; } = PermissionProfile.Network;

    /// <summary>The Linux capabilities that it keeps. With any, it runs as its image's own user, since only root can use them.</summary>
    public IReadOnlyList<string> Capabilities { get; init; } = [];

    public string? ServiceAccount { get; init; }

    public int Replicas { get; init; } = 1;

    /// <summary>Laid over the pod template.</summary>
    public JsonNode? Patch { get; init; }

    public string ServiceName => $"mcp-{Name}";

    public string FirstPod => $"{Name}-0";

    /// <summary>The variables that tell a server where to listen, under each name that such servers read. None for stdio.</summary>
    public static (string Name, string Value)[] Listening(int? port) => port is null
        ? []
        : [("MCP_HOST", "0.0.0.0"), ("FASTMCP_HOST", "0.0.0.0"), ("MCP_PORT", $"{port}"), ("FASTMCP_PORT", $"{port}"), ("PORT", $"{port}")];

    /// <summary>The policy comes first, so that no pod ever runs without it.</summary>
    /// <exception cref="PloinkyException">Its permission profile cannot be enforced.</exception>
    public IReadOnlyList<Part> Parts()
    {
        var labels = Metadata.Labels(Manager, Name, "server");
        var selector = new V1LabelSelector { MatchLabels = labels };
        V1ObjectMeta Named(string name) => new() { Name = name, Labels = labels };

        var policy =
            new V1NetworkPolicy { Metadata = Named(ServiceName), Spec = Fence.Around(selector, Callers, Port, Permissions.Egress) };
        var set = new V1StatefulSet
        {
            Metadata = Named(Name),
            Spec = new()
            {
                Replicas = Replicas,
                ServiceName = ServiceName,
                Selector = selector,

                // In order, a pod that never becomes ready would hold up its own replacement.
                PodManagementPolicy = "Parallel",
                Template = new() { Metadata = new() { Labels = labels }, Spec = Pod() },
            },
        };

        // A caller's MCP session lives in one pod, so all its connections must reach that one.
        var service = Port is not { } port ? null : new V1Service
        {
            Metadata = Named(ServiceName),
            Spec = new() { Selector = labels, SessionAffinity = "ClientIP", Ports = [new() { Name = "http", Port = port }] },
        };
        return [Part.Of(policy), .. service is null ? [] : (Part[])[Part.Of(service)], Part.Of(set).Patched(Patch)];
    }

    private V1PodSpec Pod() => new()
    {
        ServiceAccountName = ServiceAccount,
        AutomountServiceAccountToken = ServiceAccount is not null,
        EnableServiceLinks = false,
        HostNetwork = Permissions.NetworkMode == "host",
        TerminationGracePeriodSeconds = 10,
        Volumes = Volumes,
        InitContainers = Preparation is null ? null : [Preparation],
        Containers =
        [
            new()
            {
                Name = Container,
                Image = Image,
                Command = Command,
                Args = [.. Arguments],
                WorkingDir = WorkingDirectory,
                Env = Environment,
                EnvFrom = EnvironmentSecret is null ? null : [new() { SecretRef = new() { Name = EnvironmentSecret } }],
                VolumeMounts = Mounts,
                Ports = Port is { } port ? [new() { Name = "http", ContainerPort = port }] : null,
                ReadinessProbe = Port is { } probed ? new() { TcpSocket = new() { Port = probed }, PeriodSeconds = 2 } : null,

                // Its input ends with the first connection, so that no second one meets a server that has been spoken to.
                Stdin = Port is null,
                StdinOnce = Port is null,
                SecurityContext = Security(),
            },
        ],
    };

    private V1SecurityContext Security() => Permissions.IsPrivileged ? new() { Privileged = true } : new()
    {
        AllowPrivilegeEscalation = false,
        Capabilities = new() { Drop = ["ALL"], Add = [.. Capabilities] },
        SeccompProfile = new() { Type = "RuntimeDefault" },
        RunAsNonRoot = Capabilities is [] ? true : null,
        RunAsUser = Capabilities is [] ? OrdinaryUser : null,
        RunAsGroup = Capabilities is [] ? OrdinaryUser : null,
    };
}

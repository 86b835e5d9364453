using System.Text.Json.Nodes;
using k8s.Models;
using Ploinky.Cluster;
using Ploinky.Core.Configuration;
using Ploinky.Core.Files;
using Ploinky.Core.Workspaces;
using Ploinky.Servers.Resources;

namespace Ploinky.Operator.Plans;

/// <summary>A proxy runner: its files, its Deployment, and the Service by which clients reach it.</summary>
/// <param name="Name">The Deployment's.</param>
/// <param name="Spec">The resource's, for the members that say how it is deployed.</param>
internal sealed record ProxyPods(string Name, string ServiceName, int Port, string Namespace, string Image, ConfigNode Spec)
{
    private const string Folder = "/etc/ploinky";

    /// <summary>The user of Ploinky's image.</summary>
    private const long User = 1654;

    public required IDictionary<string, string> Files { get; init; }

    /// <summary>What it offers. Null for a registry.</summary>
    public string? Workload { get; init; }

    /// <summary>The name by which a pod template means it.</summary>
    public string Container { get; init; } = "proxy";

    public SecretKey? Secret { get; init; }

    /// <summary>The pod of a stdio server. Only a proxy that has one gets any right in the cluster, and only to that pod.</summary>
    public string? AttachesTo { get; init; }

    /// <summary>Laid over the pod template.</summary>
    public JsonNode? Patch { get; init; }

    public string Url => $"http://{ServiceName}.{Namespace}.svc:{Port}";

    private Dictionary<string, string> Labels => LabelsOf(Name);

    private string RunnerName => $"{Name}-runner";

    public static Dictionary<string, string> LabelsOf(string name) => Metadata.Labels(OperatorSettings.Manager, name, "proxy");

    public static V1EnvVar Variable(string name, SecretKey secret) =>
        new() { Name = name, ValueFrom = new() { SecretKeyRef = new() { Name = secret.Secret, Key = secret.Key } } };

    public IEnumerable<Part> Parts()
    {
        yield return Part.Of(new V1ConfigMap { Metadata = Named(RunnerName), Data = Files });
        if (AttachesTo is { } pod)
        {
            V1PolicyRule Allow(string what, params string[] verbs) =>
                new() { ApiGroups = [""], Resources = [what], ResourceNames = [pod], Verbs = verbs };

            yield return Part.Of(new V1ServiceAccount { Metadata = Named(RunnerName) });
            yield return Part.Of(new V1Role
            {
                Metadata = Named(RunnerName),
                Rules = [Allow("pods", "get", "delete"), Allow("pods/attach", "get", "create")],
            });
            yield return Part.Of(new V1RoleBinding
            {
                Metadata = Named(RunnerName),
                RoleRef = new() { ApiGroup = V1Role.KubeGroup, Kind = V1Role.KubeKind, Name = RunnerName },
                Subjects = [new() { Kind = V1ServiceAccount.KubeKind, Name = RunnerName, NamespaceProperty = Namespace }],
            });
        }

        yield return Part.Of(new V1Service
        {
            Metadata = Named(ServiceName, Spec["resourceOverrides"]?["proxyService"]),
            Spec = new()
            {
                Type = Spec["serviceType"]?.OneOf("ClusterIP", "NodePort", "LoadBalancer"),
                Selector = Labels,

                // Proxy pods share nothing, so a session is known only where it began.
                SessionAffinity = Spec["sessionAffinity"]?.OneOf("ClientIP", "None") ?? "ClientIP",
                Ports = [new() { Name = "http", Port = Port }],
            },
        });
        yield return Part.Of(Deployment()).Patched(Patch);
    }

    private V1ObjectMeta Named(string name, ConfigNode? overrides = null)
    {
        Dictionary<string, string>? Given(string member) =>
            overrides?[member]?.Members.ToDictionary(one => one.Key, one => one.Value.AsScalar());

        var labels = Labels.UnionBy(Given("labels") ?? [], label => label.Key).ToDictionary();
        return new() { Name = name, Labels = labels, Annotations = Given("annotations") };
    }

    private V1Deployment Deployment() => new()
    {
        Metadata = Named(Name, Spec["resourceOverrides"]?["proxyDeployment"]),
        Spec = new()
        {
            // Only one connection can hold a server's standard input.
            Replicas = Math.Min(Spec["replicas"]?.AsCount() ?? 1, AttachesTo is null ? int.MaxValue : 1),
            Strategy = new() { Type = AttachesTo is null ? "RollingUpdate" : "Recreate" },
            Selector = new() { MatchLabels = Labels },
            Template = new()
            {
                // A runner reads its files once, so other files must mean other pods.
                Metadata = new()
                {
                    Labels = Labels,
                    Annotations = new Dictionary<string, string> { ["ploinky.dev/files"] = Metadata.Hash(string.Join('\0', Files)) },
                },
                Spec = new()
                {
                    ServiceAccountName = AttachesTo is null ? null : RunnerName,
                    AutomountServiceAccountToken = AttachesTo is not null,
                    EnableServiceLinks = false,
                    Containers = [Runner()],
                    Volumes =
                        [new() { Name = "runner", ConfigMap = new() { Name = RunnerName } }, new() { Name = "scratch", EmptyDir = new() }],
                },
            },
        },
    };

    private V1Container Runner() => new()
    {
        Name = Container,
        Image = Image,
        Command = ["dotnet", "/app/Ploinky.Cli.dll", RunnerFiles.Command, Folder],
        Env =
        [
            .. new Dictionary<string, string?>
            {
                ["HOME"] = "/tmp",
                [Workspace.Setting] = "/tmp/workspace",
                ["PLOINKY_RUNNER_ADDRESS"] = $"0.0.0.0:{Port}",
                ["PLOINKY_RUNNER_WORKLOAD"] = Workload,
                ["PLOINKY_RUNTIME"] = AttachesTo is null ? null : "kubernetes",
                [RuntimeSetting.Namespace] = AttachesTo is null ? null : Namespace,
                [RuntimeSetting.Pod] = AttachesTo,
            }.Where(one => one.Value is not null).Select(one => new V1EnvVar { Name = one.Key, Value = one.Value }),
            .. Secret is null ? [] : (V1EnvVar[])[Variable(RunnerFiles.SecretVariable, Secret)],
        ],
        Ports = [new() { Name = "http", ContainerPort = Port }],
        ReadinessProbe = new() { HttpGet = new() { Path = "/health", Port = Port }, PeriodSeconds = 2 },
        Resources = new() { Requests = new Dictionary<string, ResourceQuantity> { ["cpu"] = new("50m"), ["memory"] = new("160Mi") } },
        VolumeMounts =
            [new() { Name = "runner", MountPath = Folder, ReadOnlyProperty = true }, new() { Name = "scratch", MountPath = "/tmp" }],
        SecurityContext = new()
        {
            RunAsNonRoot = true,
            RunAsUser = User,
            ReadOnlyRootFilesystem = true,
            AllowPrivilegeEscalation = false,
            Capabilities = new() { Drop = ["ALL"] },
            SeccompProfile = new() { Type = "RuntimeDefault" },
        },
    };
}

using System.Text.Json.Nodes;
using k8s.Models;
using Ploinky.Cluster;
using Ploinky.Core.Files;
using Ploinky.Core.Manifests;
using Ploinky.Core.Servers;
using Ploinky.Core.Workloads;
using Ploinky.Operator.Reconciling;
using Ploinky.Policies;
using Ploinky.Servers.Resources;

namespace Ploinky.Operator.Plans;

/// <summary>An MCPServer: a proxy in front of a StatefulSet.</summary>
internal static class ServerPlan
{
    /// <summary>The members of a RunConfig that are the pod's business, and not the proxy's.</summary>
    private static readonly string[] OfThePod =
    [
        "env_vars", "secrets", "volumes", "cmd_args", "target_port", "group", "container_labels", "permission_profile",
        "permission_profile_name_or_path",
    ];

    public static Plan Of(ConfigNode resource, Space space, string image)
    {
        var (name, server) = (ResourceName.Check(resource), ServerResource.Read(resource, space.Neighbours));
        var pods = PodsOf(name, server);
        var proxy = new ProxyPods(name, $"mcp-{name}-proxy", server.ProxyPort, space.Name, image, server.Spec)
        {
            Files = FilesOf(server, pods, space.Name),
            Workload = name,
            AttachesTo = pods.Port is null ? pods.FirstPod : null,
            Secret = server.ProxySecret,
            Patch = ProxyPatch(server.Spec["resourceOverrides"]?.Only("proxyDeployment", "proxyService")["proxyDeployment"]),
        };
        return Plan.Serving(
            [.. pods.Parts(), .. proxy.Parts()], $"{proxy.Url}/{(server.Config.ProxyMode == McpTransport.Sse ? "sse" : "mcp")}");
    }

    private static ServerPods PodsOf(string name, ServerResource server)
    {
        var (config, spec) = (server.Config, server.Spec);
        var mounts = config.AllMounts.Index().ToList();
        var own =
            new JsonObject { ["name"] = ServerPods.Container, ["resources"] = spec["resources"]?.Only("limits", "requests").ToJson() };
        return new(name, OperatorSettings.Manager, new() { MatchLabels = ProxyPods.LabelsOf(name) })
        {
            Image = config.Source.Value,

            // As they were written, so that Kubernetes fills in $(NAME) as it would for any pod.
            Arguments = spec.ItemsOf("args").Select(argument => argument.AsScalar()),
            Environment = [.. EnvironmentOf(server).Reverse().DistinctBy(variable => variable.Name).Reverse()],
            Port = config.TargetPort,
            Volumes = [.. mounts.Select(mount => VolumeOf($"volume-{mount.Index}", mount.Item))],
            Mounts = [.. mounts.Select(mount => new V1VolumeMount
            {
                Name = $"volume-{mount.Index}",
                MountPath = mount.Item.Target,
                ReadOnlyProperty = mount.Item.ReadOnly,
            })],
            Permissions = config.Permissions,
            Capabilities = Capabilities.OfServer(config.Permissions, hasMounts: false, config.TargetPort),
            ServiceAccount = spec["serviceAccount"]?.AsText(),
            Replicas = spec["replicas"]?.AsCount() == 0 ? 0
                : Math.Min(spec["backendReplicas"]?.AsCount() ?? 1, config.TargetPort is null ? 1 : int.MaxValue),
            Patch = TemplatePatch.Merge(
                new JsonObject { ["spec"] = new JsonObject { ["containers"] = new JsonArray(own.Trimmed()) } }, spec.PodTemplate()),
        };
    }

    /// <summary>A later one of the same name wins.</summary>
    private static IEnumerable<V1EnvVar> EnvironmentOf(ServerResource server)
    {
        (string Name, string? Value)[] usual =
            [("MCP_TRANSPORT", server.Spec["transport"]?.Scalar ?? "stdio"), .. ServerPods.Listening(server.Config.TargetPort)];
        var given = server.Spec.ItemsOf("env").Select(variable => (Name: variable.AsReference(), Value: variable["value"]?.AsScalar()));
        return server.Variables.Select(secret => ProxyPods.Variable(secret.Key, secret.Value))
            .Concat(usual.Concat(given).Where(one => !server.Variables.ContainsKey(one.Name))
                .Select(one => new V1EnvVar { Name = one.Name, Value = one.Value }));
    }

    private static V1Volume VolumeOf(string name, Volume mount) => mount.Source.Split(Volume.NamedPrefix) is ["", var claim]
        ? new() { Name = name, PersistentVolumeClaim = new() { ClaimName = claim } }
        : new() { Name = name, HostPath = new() { Path = mount.Source } };

    private static Dictionary<string, string> FilesOf(ServerResource server, ServerPods pods, string space)
    {
        var json = server.Config.Document.ToJson()!.AsObject();
        Array.ForEach(OfThePod, member => json.Remove(member));
        if (pods.Port is { } port)
        {
            json.Remove("image");
            json["remote_url"] =
                $"http://{pods.ServiceName}.{space}.svc:{port}/{(server.Config.Route.Transport == McpTransport.Sse ? "sse" : "mcp")}";
        }

        json["audit_config"]?["logFile"] ??= AuditConfig.StandardOutput;
        Dictionary<string, string> files = new() { [RunnerFiles.Server(pods.Name)] = json.ToJsonString() };
        if (server.RateLimits.Count > 0)
        {
            files[RunnerFiles.Policy] = new JsonObject { ["version"] = 1, ["rate_limits"] = server.RateLimits.DeepClone() }.ToJsonString();
        }

        if (server.ProxySecret is { } secret)
        {
            files[RunnerFiles.SecretName] = secret.LocalName;
        }

        return files;
    }

    private static JsonObject? ProxyPatch(ConfigNode? overrides) => overrides is null ? null : new JsonObject
    {
        ["metadata"] = overrides.Only("labels", "annotations", "env", "imagePullSecrets", "podTemplateMetadataOverrides")
            ["podTemplateMetadataOverrides"]?.Only("labels", "annotations").ToJson(),
        ["spec"] = new JsonObject
        {
            ["imagePullSecrets"] = overrides["imagePullSecrets"]?.ToJson(),
            ["containers"] = new JsonArray(new JsonObject { ["name"] = "proxy", ["env"] = overrides["env"]?.ToJson() }.Trimmed()),
        }.Trimmed(),
    }.Trimmed();
}

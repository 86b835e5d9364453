using System.Text.Json.Nodes;
using Ploinky.Cluster;
using Ploinky.Core.Files;
using Ploinky.Operator.Reconciling;
using Ploinky.Servers.Resources;

namespace Ploinky.Operator.Plans;

/// <summary>An MCPRegistry: a proxy runner that serves only its catalogue.</summary>
internal static class RegistryPlan
{
    private const string Container = "registry-api";

    public static Plan Of(ConfigNode resource, Space space, string image)
    {
        var name = $"{ResourceName.Check(resource)}-api";
        var spec = resource.Required("spec")
            .Only("configYAML", "displayName", "volumes", "volumeMounts", "podTemplateSpec", "imagePullSecrets", "pgpassSecretRef");
        Dictionary<string, string> files = new() { [RunnerFiles.Registry] = spec.Required("configYAML").AsText() };
        if (RegistryConfig.Parse(files[RunnerFiles.Registry]).Sources.Any(source => source.Origin is null))
        {
            files[RunnerFiles.Listed] =
                new JsonObject { ["remote_servers"] = new JsonObject(space.Servers.SelectMany(EntryOf)) }.ToJsonString();
        }

        var own = new JsonObject
        {
            ["volumes"] = spec["volumes"]?.ToJson(),
            ["imagePullSecrets"] = spec["imagePullSecrets"]?.ToJson(),
            ["containers"] = new JsonArray(
                new JsonObject { ["name"] = Container, ["volumeMounts"] = spec["volumeMounts"]?.ToJson() }.Trimmed()),
        };
        var proxy = new ProxyPods(name, name, ServerResource.UsualPort, space.Name, image, spec)
        {
            Files = files,
            Container = Container,
            Patch = TemplatePatch.Merge(new JsonObject { ["spec"] = own.Trimmed() }, spec.PodTemplate()),
        };
        return Plan.Serving([.. proxy.Parts()], proxy.Url);
    }

    private static KeyValuePair<string, JsonNode?>[] EntryOf(JsonObject server) => (string?)server["status"]?["url"] is not { } url ? [] :
    [
        new(server.Name, new JsonObject
        {
            ["url"] = url,
            ["transport"] = url.EndsWith("/sse", StringComparison.Ordinal) ? "sse" : "streamable-http",
            ["description"] = server.Annotation($"{ResourceKinds.ApiGroup}/registry-description") ?? $"The MCPServer {server.Name}",
        }),
    ];
}

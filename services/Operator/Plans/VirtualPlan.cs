using System.Text.Json.Nodes;
using Ploinky.Cluster;
using Ploinky.Core.Files;
using Ploinky.Operator.Reconciling;
using Ploinky.Servers.Resources;
using Ploinky.Workflows.Servers;

namespace Ploinky.Operator.Plans;

/// <summary>A VirtualMCPServer: a proxy that calls its members through their own proxies, so that their rules hold too.</summary>
internal static class VirtualPlan
{
    private const int Port = 4483;

    public static Plan Of(ConfigNode resource, Space space, string image)
    {
        var (name, spec) = (ResourceName.Check(resource), resource.Required("spec"));
        var (server, text) = VirtualResource.Read(resource, space.Neighbours);
        space.Neighbours.Require(ResourceKinds.Group, spec["groupRef"] ?? spec.Required("config").Required("groupRef"));
        var members = space.MembersOf(server.Group).ToList();
        if (members.Exists(member => member.Name == name))
        {
            throw VirtualServerReader.NameOf(resource).Error("is also that of one of its members. Rename one of them.");
        }

        var files = members.Where(member => member["status"]?["url"] is not null)
            .ToDictionary(member => RunnerFiles.Server(member.Name), member => ConfigOf(member, server.Group, server.Oidc is not null));
        files[RunnerFiles.Virtual] = text;
        var own = new JsonObject
        {
            ["serviceAccountName"] = spec["serviceAccount"]?.AsText(),
            ["imagePullSecrets"] = spec["imagePullSecrets"]?.ToJson(),
        };
        var proxy = new ProxyPods($"vmcp-{name}", $"vmcp-{name}", Port, space.Name, image, spec)
        {
            Files = files,
            Workload = name,
            Container = "vmcp",
            Patch = TemplatePatch.Merge(new JsonObject { ["spec"] = own.Trimmed() }, spec.PodTemplate()),
        };
        var plan = Plan.Serving([.. proxy.Parts()], $"{proxy.Url}/mcp");
        return plan with { Judge = live => WithMembers(plan.Judge(live), members) };
    }

    private static string ConfigOf(JsonObject member, string group, bool hasUsers) => new JsonObject
    {
        ["name"] = member.Name,
        ["remote_url"] = new Uri(new Uri((string)member["status"]!["url"]!), "/mcp").ToString(),
        ["group"] = group,

        // A member with users of its own must see who is calling. No other is shown a token.
        ["forward_caller_token"] =
            hasUsers && (member["spec"]!["oidcConfigRef"] ?? member["spec"]!["oidcConfig"]) is not null ? true : null,
    }.Trimmed().ToJsonString();

    private static Outcome WithMembers(Outcome outcome, List<JsonObject> members)
    {
        var down = members.Where(member => (string?)member["status"]?["phase"] != nameof(Phase.Ready))
            .Select(member => member.Name).ToList();
        outcome.Details["backendCount"] = members.Count - down.Count;
        outcome.Details["discoveredBackends"] = members.Select(member => new JsonObject
        {
            ["name"] = member.Name,
            ["status"] = down.Contains(member.Name) ? "unavailable" : "ready",
            ["url"] = (string?)member["status"]?["url"],
        }.Trimmed()).ToJsonArray();
        return outcome.Phase == Phase.Ready && down.Count > 0
            ? outcome with { Phase = Phase.Degraded, Message = $"These members are not ready: {string.Join(", ", down)}." }
            : outcome;
    }
}

using System.Text.Json.Nodes;
using Ploinky.Core.Files;
using Ploinky.Policies;
using Ploinky.Servers.Virtual;
using Ploinky.Workflows.Servers;

namespace Ploinky.Servers.Resources;

/// <summary>A VirtualMCPServer as a file of its own, with all that it refers to written in.</summary>
internal sealed record VirtualResource(VirtualServer Server, string Text)
{
    /// <exception cref="InputException">It is not valid.</exception>
    public static VirtualResource Read(ConfigNode resource, Neighbours neighbours)
    {
        var spec = resource.Required("spec");
        var json = spec.ToJson()!.AsObject();
        WriteInAccess(spec.Required("incomingAuth"), json["incomingAuth"]!.AsObject(), neighbours);
        foreach (var (member, index) in spec["config"]?["aggregation"].ItemsOf("tools").Select((one, at) => (one, at)) ?? [])
        {
            WriteInTools(member, json["config"]!["aggregation"]!["tools"]![index]!.AsObject(), neighbours);
        }

        foreach (var audit in ((JsonNode?[])[json["audit"], json["config"]?["audit"]]).OfType<JsonObject>())
        {
            audit["logFile"] ??= AuditConfig.StandardOutput;
        }

        // The file is hashed, and scaling must not restart the pods that run.
        json.Remove("replicas");
        var space = resource.Required("metadata")["namespace"]?.AsScalar();
        var definitions = spec["config"].ItemsOf("compositeToolRefs").DistinctBy(Reading.AsReference)
            .Select(reference => neighbours.Require(ResourceKinds.CompositeTool, reference)).ToList();
        definitions.ForEach(definition => VirtualServerReader.ReadDefinition(definition));
        var text = YamlText.Of([
            .. definitions.Select(one => Document(ResourceKinds.CompositeTool, one.NameOf(), space, one.Required("spec").ToJson())),
            Document(ResourceKinds.VirtualServer, resource.NameOf(), space, json),
        ]);
        return new(VirtualFile.Parse(resource.File, text).Servers[0], text);
    }

    private static JsonObject Document(string kind, string name, string? space, JsonNode? spec) =>
        new() { ["kind"] = kind, ["metadata"] = new JsonObject { ["name"] = name, ["namespace"] = space }, ["spec"] = spec };

    private static void WriteInAccess(ConfigNode incoming, JsonObject json, Neighbours neighbours)
    {
        if (incoming["oidcConfigRef"] is not null)
        {
            json.Remove("oidcConfigRef");
            json["oidc"] = AccessReader.ReadTrust(incoming, neighbours);
        }

        if (incoming["authzConfig"] is { } authz)
        {
            var cedar = AccessReader.ReadCedar(authz, neighbours);
            json["authzConfig"] = new JsonObject
            {
                ["policies"] = cedar["policies"]?.DeepClone(),
                ["entitiesJson"] = cedar["entities_json"]?.DeepClone(),
                ["groupClaimName"] = cedar["group_claim_name"]?.DeepClone(),
            };
        }
    }

    private static void WriteInTools(ConfigNode member, JsonObject json, Neighbours neighbours)
    {
        if (member["toolConfigRef"] is { } reference)
        {
            var tools = AccessReader.ReadTools(neighbours.SpecOf(ResourceKinds.ToolConfig, reference));
            json.Remove("toolConfigRef");
            (json["filter"], json["overrides"]) = (member["filter"] ?? member["overrides"]) is { } own
                ? throw own.Error("cannot go with toolConfigRef. Keep one of them.")
                : (tools["toolsFilter"]?.ToJson(), tools["toolsOverride"]?.ToJson());
        }
    }
}

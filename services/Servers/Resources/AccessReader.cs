using System.Text.Json.Nodes;
using Ploinky.Core.Files;
using Ploinky.Core.Servers;
using Ploinky.Policies;

namespace Ploinky.Servers.Resources;

/// <summary>Reads who may call a resource and what they may do, into the members that a RunConfig has for that.</summary>
internal static class AccessReader
{
    /// <summary>An <c>oidc_config</c>, from <c>oidcConfigRef</c> or the older <c>oidcConfig</c>. Null with neither.</summary>
    public static JsonObject? ReadTrust(ConfigNode owner, Neighbours neighbours)
    {
        var (reference, inline) = (owner["oidcConfigRef"], owner["oidcConfig"]);
        if (reference is not null && inline is not null)
        {
            throw inline.Error("cannot go with oidcConfigRef. Keep one of them.");
        }

        if ((reference ?? inline) is not { } own)
        {
            return null;
        }

        reference?.Only("name", "audience", "scopes", "resourceUrl");
        var provider = ReadProvider(inline ?? neighbours.SpecOf(ResourceKinds.OidcConfig, own));
        return new JsonObject
        {
            ["issuer"] = provider.Required("issuer").AsText(),
            ["jwks_url"] = provider["jwksUrl"]?.AsText(),
            ["audience"] = (own["audience"] ?? provider["audience"])?.ToJson(),
            ["resource_url"] = own["resourceUrl"]?.AsText(),
            ["scopes"] = (own["scopes"] ?? provider["scopes"])?.ToJson(),
        }.Trimmed();
    }

    /// <summary>The checked <c>inline</c> part of an MCPOIDCConfig's spec.</summary>
    public static ConfigNode ReadProvider(ConfigNode spec)
    {
        spec.Required("type").OneOf("inline");
        _ = IdentityReader.ReadTrust(spec.Required("inline"));
        return spec.Required("inline");
    }

    /// <summary>The <c>cedar</c> part of an <c>authz_config</c>, from an <c>authzConfig</c>.</summary>
    public static JsonObject ReadCedar(ConfigNode authz, Neighbours neighbours)
    {
        var type = authz["type"]?.OneOf("configMap", "inline") ?? "configMap";
        var source = authz.Only("type", type, "groupClaimName").Required(type);
        JsonObject cedar;
        if (type == "inline")
        {
            source.Only("policies", "entitiesJson", "groupClaimName");
            _ = CedarConfig.Of(source.Required("policies"), source["entitiesJson"], source["groupClaimName"]);
            cedar = new()
            {
                ["policies"] = source["policies"]!.ToJson(),
                ["entities_json"] = source["entitiesJson"]?.ToJson(),
                ["group_claim_name"] = source["groupClaimName"]?.AsText(),
            };
        }
        else
        {
            var file = neighbours.FileIn(source.Only("name", "key"), "authz.json");
            _ = CedarConfig.Read(file);
            cedar = file.Required("cedar").ToJson()!.AsObject();
        }

        cedar["group_claim_name"] = authz["groupClaimName"]?.AsText() ?? (string?)cedar["group_claim_name"];

        // An empty list of policies allows nothing, and must not be trimmed into a missing one.
        var policies = cedar["policies"];
        cedar.Trimmed().TryAdd("policies", policies);
        return cedar;
    }

    /// <summary>The checked spec of an MCPToolConfig.</summary>
    public static ConfigNode ReadTools(ConfigNode spec)
    {
        _ = ToolView.Read(spec.Only("toolsFilter", "toolsOverride")["toolsFilter"], spec["toolsOverride"]);
        return spec;
    }

    /// <summary>The <c>rate_limits</c> of a policy, from a <c>rateLimiting</c>.</summary>
    public static JsonArray ReadRateLimits(ConfigNode? limits)
    {
        static IEnumerable<JsonNode> Buckets(ConfigNode owner, string? tool) =>
            from kind in (string[])["shared", "perUser"]
            let bucket = owner[kind]?.Only("maxTokens", "refillPeriod")
            where bucket is not null
            let period = bucket.Required("refillPeriod")
            select new JsonObject
            {
                ["calls"] = bucket.Required("maxTokens").AsCount(least: 1),
                ["per"] = Core.Configuration.Duration.AsDuration(period).Ticks > 0 ? period.Scalar : throw period.Error("must not be 0."),
                ["tools"] = tool is null ? null : new JsonArray(tool),
                ["shared"] = kind == "shared",
            }.Trimmed();

        return limits is null ? [] : Buckets(limits.Only("shared", "perUser", "tools"), null)
            .Concat(limits.ItemsOf("tools").SelectMany(tool => Buckets(tool.Only("name", "shared", "perUser"), tool.AsReference())))
            .ToJsonArray();
    }
}

using Ploinky.Core.Files;
using Ploinky.Core.Servers;
using Ploinky.Core.Workloads;
using Ploinky.Policies;
using Ploinky.Workflows.Definitions;

namespace Ploinky.Workflows.Servers;

/// <summary>The parts of a definition that ask for protection. What would not be enforced is refused.</summary>
internal static class Protection
{
    public static readonly string[] Keys = ["incomingAuth", "outgoingAuth", "audit", "rateLimiting", "authServerConfig"];

    /// <summary>Adds what this node asks for. A resource may ask both in its <c>spec</c> and in that one's <c>config</c>.</summary>
    public static VirtualServer ProtectedBy(this VirtualServer server, ConfigNode node)
    {
        if (node["authServerConfig"] is { } issuing)
        {
            throw Unenforced(issuing, "Ploinky issues no OAuth tokens: name a provider under incomingAuth");
        }

        if (node["outgoingAuth"] is { } outgoing)
        {
            CheckOutgoing(outgoing.Only("source", "default", "backends"));
        }

        var incoming = node["incomingAuth"]?.Only("type", "oidc", "oidcConfig", "oidcConfigRef", "authz", "authzConfig");
        var trust = incoming is null ? null : ReadTrust(incoming);
        return server with
        {
            Oidc = trust is null || (server.Oidc ?? trust) == trust
                ? server.Oidc ?? trust
                : throw incoming!.Error("names a second identity provider."),
            Rules = server.Rules.And(new()
            {
                Authorization = [.. ((ConfigNode?[])[incoming?["authz"], incoming?["authzConfig"]]).OfType<ConfigNode>().Select(ReadCedar)],
                Audit = node["audit"] is { } audit && AuditConfig.Read(audit) is { } config ? [config] : [],
                RateLimits = node["rateLimiting"] is { } limits ? [.. ReadLimits(server.Name, limits)] : [],
            }),
        };
    }

    private static InputException Unenforced(ConfigNode node, string advice) =>
        node.Error($"would not be enforced on a virtual server. {advice}, and take this out.");

    private static OidcTrust? ReadTrust(ConfigNode node)
    {
        if (node["oidcConfigRef"] is { } reference)
        {
            throw Unenforced(reference, "Write the issuer and the audience under incomingAuth.oidc");
        }

        var config = node["oidc"] ?? node["oidcConfig"];
        if (node.Required("type").OneOf("anonymous", "oidc") == "anonymous")
        {
            return config is null ? null : throw config.Error("is not used while the type is anonymous.");
        }

        config ??= node.Required("oidc");
        config["type"]?.OneOf("inline");
        var trust = IdentityReader.ReadTrust(config["inline"] ?? config);
        return trust with { Resource = (config["resourceUrl"] ?? config["resource"])?.AsText() ?? trust.Resource };
    }

    private static CedarConfig ReadCedar(ConfigNode node)
    {
        if (node["type"] is { } type && type.AsText() is not ("inline" or "cedar" or "cedarv1"))
        {
            throw Unenforced(type, "Write the Cedar policies inline");
        }

        var cedar = node["inline"] is null ? node : node.Only("type", "inline").Required("inline");
        cedar.Only("type", "policies", "entitiesJson", "groupClaimName");
        return CedarConfig.Of(cedar.Required("policies"), cedar["entitiesJson"], cedar["groupClaimName"]);
    }

    private static IEnumerable<RateLimit> ReadLimits(string server, ConfigNode node) =>
        Buckets(server, node.Only("shared", "perUser", "tools"), []).Concat((node["tools"]?.Items ?? [])
            .SelectMany(tool => Buckets(server, tool.Only("name", "shared", "perUser"), [tool.Required("name").AsScalar()])));

    private static IEnumerable<RateLimit> Buckets(string server, ConfigNode owner, HashSet<string> tools) =>
        from kind in (string[])["shared", "perUser"]
        let bucket = owner[kind]?.Only("maxTokens", "refillPeriod")
        where bucket is not null
        select new RateLimit(
            $"{server} {bucket.Path} {bucket.ToJson()!.ToJsonString()}",
            bucket.Required("maxTokens").AsCount(least: 1),
            bucket.Required("refillPeriod").AsTimeout() ?? throw bucket.Required("refillPeriod").Error("must be longer than 0."),
            tools,
            new HashSet<string>())
        {
            IsShared = kind == "shared",
        };

    /// <summary>Each member is called with the credentials that it was set up with.</summary>
    private static void CheckOutgoing(ConfigNode node)
    {
        node["source"]?.OneOf("discovered", "inline");
        foreach (var rule in (node["backends"]?.Members.Values ?? []).Append(node["default"]).OfType<ConfigNode>())
        {
            if (rule.Required("type").AsText() is not ("discovered" or "unauthenticated"))
            {
                throw Unenforced(rule, "Give the credentials to the workload itself");
            }
        }
    }
}

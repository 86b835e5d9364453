using System.Text.RegularExpressions;
using Ploinky.Core.Files;
using Ploinky.Workflows.Definitions;

namespace Ploinky.Workflows.Servers;

/// <summary>The parts of a definition that ask for protection. What would not be enforced is refused.</summary>
internal static partial class Protection
{
    public static readonly string[] Keys = ["incomingAuth", "outgoingAuth", "audit", "rateLimiting", "authServerConfig"];

    [GeneratedRegex(@"\A\s*permit\s*\(\s*principal\s*,\s*action\s*,\s*resource\s*\)\s*;\s*\z")]
    private static partial Regex PermitsAll { get; }

    public static void Check(ConfigNode node)
    {
        if (node["incomingAuth"] is { } incoming)
        {
            CheckIncoming(incoming);
        }

        if (node["outgoingAuth"] is { } outgoing)
        {
            CheckOutgoing(outgoing.Only("source", "default", "backends"));
        }

        var audit = node["audit"]?["enabled"]?.AsFlag() == false ? null : node["audit"];
        if ((node["rateLimiting"] ?? node["authServerConfig"] ?? audit) is { } other)
        {
            throw Unenforced(other, "Set it for the Router or for each workload");
        }
    }

    private static InputException Unenforced(ConfigNode node, string advice) =>
        node.Error($"would not be enforced on a virtual server. {advice}, and take it out here.");

    private static void CheckIncoming(ConfigNode node)
    {
        if (node.Required("type").OneOf("anonymous", "oidc") == "oidc")
        {
            throw Unenforced(node.Required("type"), "Set PLOINKY_AUTH for the whole Router");
        }

        if ((node.Only("type", "authzConfig", "authz")["authzConfig"] ?? node["authz"]) is { } authz
            && ((authz["inline"] ?? authz)["policies"]?.Items is not [_, ..] policies
                || !policies.All(one => PermitsAll.IsMatch(one.AsText()))))
        {
            throw Unenforced(authz, "Give the policies to the workloads");
        }
    }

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

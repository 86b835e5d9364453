using System.Text.Json;
using Ploinky.Cedar;
using Ploinky.Cedar.Entities;
using Ploinky.Cedar.Syntax;
using Ploinky.Core.Files;

namespace Ploinky.Policies;

/// <summary>An <c>authz_config</c>, in ToolHive's format.</summary>
/// <param name="GroupClaim">A claim that names groups, besides <c>groups</c>.</param>
/// <param name="ReadsHints">Whether a policy may ask for a tool's annotations, which have to be fetched.</param>
public sealed record CedarConfig(PolicySet Policies, EntityStore Entities, string? GroupClaim, bool ReadsHints)
{
    public static CedarConfig Read(ConfigNode node)
    {
        if (node.Required("type") is var type && type.AsText() != "cedarv1")
        {
            throw type.Error($"is \"{type.AsText()}\", and only cedarv1 is supported.");
        }

        if (node.Only("version", "type", "cedar")["version"] is { } version && version.AsScalar() is not ("1" or "1.0" or "v1"))
        {
            throw version.Error($"is {version.AsScalar()}, and this Ploinky reads 1.0.");
        }

        var cedar = node.Required("cedar").Only("policies", "entities_json", "group_claim_name");
        return Of(cedar.Required("policies"), cedar["entities_json"], cedar["group_claim_name"]);
    }

    public static CedarConfig Of(ConfigNode policies, ConfigNode? entities, ConfigNode? groupClaim)
    {
        var texts = policies.OneOrMany();
        return new(
            new(texts.SelectMany(Parse)),
            entities is null ? EntityStore.Empty : ReadEntities(entities),
            groupClaim?.AsText(),
            texts.Any(text => text.AsText().Contains("Hint", StringComparison.Ordinal)));
    }

    private static IReadOnlyList<Policy> Parse(ConfigNode text)
    {
        try
        {
            return Policy.Parse(text.AsText(), text.Path, allowTypedLists: true);
        }
        catch (CedarSyntaxException e)
        {
            throw text.Error($"is not valid Cedar at its {e.Message}");
        }
    }

    /// <summary>ToolHive has the list as JSON inside a string. The list itself is taken too.</summary>
    private static EntityStore ReadEntities(ConfigNode node)
    {
        const string Inner = "entities_json";
        try
        {
            return EntityStore.Read(node.Kind == JsonValueKind.String ? ConfigFile.Parse(node.AsText(), Inner) : node);
        }
        catch (InputException e) when (e.File == Inner)
        {
            throw node.Error($"is wrong at its line {e.Line}: {e.Cause.Replace("The file ", "It ", StringComparison.Ordinal)}");
        }
    }
}

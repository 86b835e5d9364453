using System.Text.Json;
using Ploinky.Core.Configuration;
using Ploinky.Core.Files;

namespace Ploinky.Core.Manifests;

public enum Need
{
    Optional,

    /// <summary>Listed by its bare name: needed, unless the user allows missing variables.</summary>
    Expected,
    Required,
}

/// <summary>How one of an agent's environment variables gets its value.</summary>
/// <param name="Name">The name inside the agent. A <c>*</c> in it stands for every workspace variable that fits.</param>
/// <param name="Source">The workspace variable to read, or null if <paramref name="Default"/> is the value whatever is set.</param>
public sealed record VariableRule(string Name, string? Source, string? Default, Need Need, int Line)
{
    /// <summary>Set for <c>expose</c>, which reads the secrets file and nothing else.</summary>
    public bool SecretsOnly { get; init; }

    internal static IEnumerable<VariableRule> ReadEnv(ConfigNode? env, Need bareName) => env switch
    {
        null => [],
        { Kind: JsonValueKind.Object } => env.Members.Select(member => FromMember(member.Key, member.Value)),
        _ => env.OneOrMany().Where(entry => entry.Scalar is not "").SelectMany(entry => FromEntry(entry, bareName)),
    };

    internal static IEnumerable<VariableRule> ReadExpose(ConfigNode? expose) => expose switch
    {
        null => [],
        { Kind: JsonValueKind.Object } => expose.Members.Select(member => member.Value.AsScalar() is ['$', _, ..] reference
            ? Exposed(member.Key, member.Value, reference[1..], null)
            : Exposed(member.Key, member.Value, null, member.Value.AsScalar())),
        _ => expose.Items.Select(entry =>
            Exposed(entry.Required("name").AsText(), entry, entry["ref"]?.AsText().TrimStart('$'), entry["value"]?.AsScalar())),
    };

    private static VariableRule Exposed(string name, ConfigNode where, string? source, string? value) =>
        new(VariableName.Check(name, where), source, value ?? "", Need.Optional, where.Line) { SecretsOnly = true };

    private static IEnumerable<VariableRule> FromEntry(ConfigNode entry, Need bareName)
    {
        if (entry.Kind == JsonValueKind.Object)
        {
            return entry["name"] is { } name
                ? [FromDetails(name.AsText(), entry["varName"], entry)]
                : entry.Members.Select(member => FromMember(member.Key, member.Value));
        }

        var parts = entry.AsText().Split('=', 2);
        var variable = VariableName.Check(parts[0].Trim(), entry);
        return [new(variable, variable, parts.ElementAtOrDefault(1), parts.Length == 2 ? Need.Optional : bareName, entry.Line)];
    }

    private static VariableRule FromMember(string name, ConfigNode value) => value.Kind switch
    {
        JsonValueKind.Object => FromDetails(name, value["varName"] ?? value["name"], value),
        JsonValueKind.Null => new(VariableName.Check(name, value), name, null, Need.Required, value.Line),
        _ => new(VariableName.Check(name, value), name, value.AsScalar(), Need.Optional, value.Line),
    };

    private static VariableRule FromDetails(string name, ConfigNode? source, ConfigNode details) => new(
        VariableName.Check(name, details),
        source?.AsText() ?? name,
        (details["default"] ?? details["value"])?.AsScalar(),
        details["required"]?.AsFlag() == true ? Need.Required : Need.Optional,
        details.Line);
}

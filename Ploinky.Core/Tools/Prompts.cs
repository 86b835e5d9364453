using System.Text.Json;
using System.Text.RegularExpressions;
using Ploinky.Core.Files;

namespace Ploinky.Core.Tools;

/// <summary>Prompts whose messages hold <c>${name}</c> placeholders.</summary>
public static partial class Prompts
{
    [GeneratedRegex(@"\$\{([A-Za-z_][\w.-]*)\}")]
    private static partial Regex Placeholder { get; }

    /// <summary>Replaces placeholders in one pass, so a value that looks like a placeholder stays as it is.</summary>
    public static string Fill(string text, Func<string, string> valueOf) =>
        Placeholder.Replace(text, match => valueOf(match.Groups[1].Value));

    internal static PromptDefinition Read(ConfigNode prompt)
    {
        List<PromptTurn> messages = [.. prompt.Required("messages").Items.Select(ReadTurn)];
        var declared = (prompt["arguments"]?.Items ?? []).Select(argument =>
            new PromptParameter(
                argument.Required("name").AsText(), argument["description"]?.AsText(), argument["required"]?.AsFlag() ?? false));
        var implied = messages.SelectMany(message => Placeholder.Matches(message.Text))
            .Select(match => new PromptParameter(match.Groups[1].Value, null, Required: true));
        return new(
            prompt.Required("name").AsText(),
            prompt["title"]?.AsText(),
            prompt["description"]?.AsText(),
            [.. declared.Concat(implied).DistinctBy(parameter => parameter.Name)],
            messages);
    }

    // MCP has no system role, so a system message is sent as the user's.
    private static PromptTurn ReadTurn(ConfigNode message)
    {
        var content = message.Required("content");
        var text = (content.Kind == JsonValueKind.Object ? content.Required("text") : content).AsText();
        return message["role"]?.AsText() switch
        {
            null or "user" or "system" => new(FromAssistant: false, text),
            "assistant" => new(FromAssistant: true, text),
            var other => throw message.Required("role").Error($"must be user, assistant or system, not \"{other}\"."),
        };
    }
}

using System.Text.Json;
using System.Text.Json.Nodes;
using Ploinky.Core.Configuration;
using Ploinky.Core.Files;

namespace Ploinky.Core.Tools;

/// <summary>Reads every spelling that <c>mcp-config.json</c> has had.</summary>
public static class ToolConfigReader
{
    /// <exception cref="InputException">The file is broken.</exception>
    public static ToolConfig Read(string path, Limit limit) => Read(ConfigFile.Read(path, limit));

    public static ToolConfig Read(ConfigNode root)
    {
        var skipped = new List<string>();
        return new(
            [.. Runnable(Entries(root, "tools"), skipped).Select(ReadTool)],
            [.. Runnable(Entries(root, "resources"), skipped).Select(ReadResource)],
            [.. Entries(root, "prompts").Select(Prompts.Read)],
            root["maxParallelTasks"]?.AsCount(least: 1) ?? ToolConfig.DefaultMaxParallelTasks,
            skipped);
    }

    private static IReadOnlyList<ConfigNode> Entries(ConfigNode root, string key)
    {
        var entries = root[key]?.Items ?? [];
        var lines = new Dictionary<string, int>();
        foreach (var name in entries.Select(entry => entry.Required("name")))
        {
            if (!lines.TryAdd(name.AsText(), name.Line))
            {
                throw name.Error($"repeats \"{name.AsText()}\" from line {lines[name.AsText()]}.");
            }
        }

        return entries;
    }

    private static IEnumerable<ConfigNode> Runnable(IReadOnlyList<ConfigNode> entries, List<string> skipped)
    {
        skipped.AddRange(
            entries.Where(entry => entry["command"] is null).Select(entry => entry.Error("has no command and is skipped.").Message));
        return entries.Where(entry => entry["command"] is not null);
    }

    private static ToolDefinition ReadTool(ConfigNode tool) => new(
        tool.Required("name").AsText(),
        tool["title"]?.AsText(),
        tool["description"]?.AsText(),
        ArgumentSchema.Read(tool["inputSchema"] ?? tool["input"]),
        ReadCommand(tool),
        tool["async"]?.AsFlag() ?? false,
        tool["annotations"] is { } annotations ? ReadAnnotations(annotations) : null);

    private static JsonObject ReadAnnotations(ConfigNode annotations)
    {
        var known = new JsonObject();
        foreach (var hint in (string[])["readOnlyHint", "destructiveHint", "idempotentHint", "openWorldHint"])
        {
            if (annotations[hint] is { } value)
            {
                known[hint] = value.AsFlag();
            }
        }

        return known;
    }

    private static ResourceDefinition ReadResource(ConfigNode resource) => new(
        resource.Required("name").AsText(),
        new((resource["template"] ?? resource["uriTemplate"] ?? resource.Required("uri")).AsText()),
        resource["title"]?.AsText(),
        resource["description"]?.AsText(),
        resource["mimeType"]?.AsText() ?? "text/plain",
        ReadCommand(resource));

    private static CommandDefinition ReadCommand(ConfigNode entry)
    {
        var command = entry.Required("command");
        var isList = command.Kind == JsonValueKind.Array;
        if (isList && command.Items.Count == 0)
        {
            throw command.Error("must name a program.");
        }

        var milliseconds = (entry["timeoutMs"] ?? entry["timeout"])?.AsCount() ?? 0;
        return new(
            isList ? null : command.AsText(),
            [.. (isList ? command.Items : []).Concat(entry["args"]?.Items ?? []).Select(argument => argument.AsScalar())],
            entry["cwd"]?.AsText(),
            entry["env"]?.Members.Where(variable => variable.Value.Kind != JsonValueKind.Null)
                .ToDictionary(variable => VariableName.Check(variable.Key, variable.Value), variable => variable.Value.AsScalar()) ?? [],
            milliseconds > 0 ? TimeSpan.FromMilliseconds(milliseconds) : null);
    }
}

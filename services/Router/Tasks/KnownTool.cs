using System.Text.Json;
using Ploinky.Core;
using Ploinky.Core.Tools;
using Ploinky.ServiceDefaults.Tasks;

namespace Ploinky.Router.Tasks;

/// <summary>What the Router needs to know of a tool to make a task of it.</summary>
/// <param name="NeedsOwnTask">Whether its server runs it only as one of that server's own MCP tasks.</param>
internal sealed record KnownTool(bool IsAsync, bool NeedsOwnTask, Lazy<ArgumentSchema?> Schema)
{
    public static KnownTool Of(ToolDefinition tool) => new(tool.IsAsync, NeedsOwnTask: false, new(tool.Schema));

    public static KnownTool Of(JsonElement listed) => new(
        listed.Member("_meta")?.Member(ToolConfig.AsyncMeta)?.ValueKind == JsonValueKind.True,
        RequiresTask(listed),
        new(() => SchemaOf(listed)));

    public static bool RequiresTask(JsonElement listed) => listed.Member("execution")?.Member("taskSupport")?.AsText() == "required";

    /// <summary>What is wrong with the arguments. Where the schema cannot say, the tool's own server is left to judge.</summary>
    public string? FaultIn(RawJson arguments)
    {
        using var document = arguments.Parse();
        try
        {
            return Schema.Value?.Check(document.RootElement);
        }
        catch (Exception e) when (e is not OutOfMemoryException)
        {
            return null;
        }
    }

    private static ArgumentSchema? SchemaOf(JsonElement listed)
    {
        try
        {
            return listed.Member("inputSchema") is { } schema ? ArgumentSchema.FromJsonSchema(schema) : null;
        }
        catch (PloinkyException)
        {
            return null;
        }
    }
}

using System.Text.Json.Nodes;

namespace Ploinky.Core.Tools;

/// <summary>An agent's <c>mcp-config.json</c>.</summary>
/// <param name="Skipped">A sentence for each entry that was left out because it has no command.</param>
public sealed record ToolConfig(
    IReadOnlyList<ToolDefinition> Tools,
    IReadOnlyList<ResourceDefinition> Resources,
    IReadOnlyList<PromptDefinition> Prompts,
    int MaxParallelTasks,
    IReadOnlyList<string> Skipped)
{
    public const string FileName = "mcp-config.json";
    public const int DefaultMaxParallelTasks = 10;

    /// <summary>Set in a listed tool's <c>_meta</c> when calls to it are to be queued.</summary>
    public const string AsyncMeta = "ploinky/async";

    /// <summary>In the <c>_meta</c> of a task's result: the command's exit code and output.</summary>
    public const string CommandMeta = "ploinky/command";

    public static ToolConfig Empty { get; } = new([], [], [], DefaultMaxParallelTasks, []);
}

/// <param name="Line">A path or a shell command. Null when the command was given as a list.</param>
/// <param name="Arguments">What follows <paramref name="Line"/> or, without one, the program and its arguments.</param>
public sealed record CommandDefinition(
    string? Line,
    IReadOnlyList<string> Arguments,
    string? Directory,
    IReadOnlyDictionary<string, string> Environment,
    TimeSpan? Timeout);

public sealed record ToolDefinition(
    string Name,
    string? Title,
    string? Description,
    ArgumentSchema Schema,
    CommandDefinition Command,
    bool IsAsync,
    JsonObject? Annotations);

/// <param name="Address">A URI, or a template of URIs.</param>
public sealed record ResourceDefinition(
    string Name,
    UriTemplate Address,
    string? Title,
    string? Description,
    string MimeType,
    CommandDefinition Command);

public sealed record PromptDefinition(
    string Name,
    string? Title,
    string? Description,
    IReadOnlyList<PromptParameter> Parameters,
    IReadOnlyList<PromptTurn> Messages);

public sealed record PromptParameter(string Name, string? Description, bool Required);

public sealed record PromptTurn(bool FromAssistant, string Text);

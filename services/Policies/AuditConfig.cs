using Ploinky.Core.Files;
using Ploinky.Core.Names;

namespace Ploinky.Policies;

/// <summary>An <c>audit_config</c>, in ToolHive's format.</summary>
/// <param name="LogFiles">They get a copy of the events.</param>
public sealed record AuditConfig(
    IReadOnlySet<string> Types, bool IncludesRequests, bool IncludesResponses, int MaxDataSize, string[] LogFiles, string? Component)
{
    public const string HttpRequest = "http_request";
    public const string OtherRequest = "mcp_request";

    /// <summary>The <c>logFile</c> for a container whose output is collected.</summary>
    public const string StandardOutput = "/dev/stdout";

    private const int DefaultDataSize = 1024;
    private const int LargestDataSize = 1024 * 1024;

    private static readonly string[] Members =
        ["enabled", "component", "eventTypes", "excludeEventTypes", "includeRequestData", "includeResponseData", "maxDataSize", "logFile"];

    private static readonly Dictionary<string, string> TypeOfMethod = new()
    {
        ["initialize"] = "mcp_initialize",
        ["server/discover"] = "mcp_initialize",
        ["tools/call"] = "mcp_tool_call",
        ["tools/list"] = "mcp_tools_list",
        ["resources/read"] = "mcp_resource_read",
        ["resources/list"] = "mcp_resources_list",
        ["resources/templates/list"] = "mcp_resources_list",
        ["prompts/get"] = "mcp_prompt_get",
        ["prompts/list"] = "mcp_prompts_list",
        ["completion/complete"] = "mcp_completion",
        ["logging/setLevel"] = "mcp_logging",
        ["ping"] = "mcp_ping",
    };

    private static readonly string[] KnownTypes =
    [
        .. TypeOfMethod.Values.Distinct(), HttpRequest, OtherRequest, "mcp_notification", "mcp_roots_list_changed", "sse_connection",
        .. "started completed failed timed_out step_started step_completed step_failed step_skipped".Split(' ')
            .Select(what => $"vmcp_workflow_{what}"),
    ];

    public static string TypeOf(string method) => TypeOfMethod.GetValueOrDefault(method, OtherRequest);

    /// <summary>All that those ask for which want this type of event, so that it is written once. Null if none does.</summary>
    public static AuditConfig? Wanting(string type, IReadOnlyList<AuditConfig> configs)
    {
        AuditConfig? all = null;
        for (var i = 0; i < configs.Count; i++)
        {
            var one = configs[i];
            all = !one.Types.Contains(type) ? all : all is null ? one : new(
                all.Types,
                all.IncludesRequests || one.IncludesRequests,
                all.IncludesResponses || one.IncludesResponses,
                Math.Max(all.MaxDataSize, one.MaxDataSize),
                [.. all.LogFiles.Union(one.LogFiles)],
                all.Component ?? one.Component);
        }

        return all;
    }

    /// <summary>Null if it turns auditing off. <c>true</c> stands for the defaults.</summary>
    public static AuditConfig? Read(ConfigNode node)
    {
        if (node.Scalar is not null)
        {
            return node.AsFlag() ? new(KnownTypes.ToHashSet(), false, false, DefaultDataSize, [], null) : null;
        }

        return node.Only(Members)["enabled"]?.AsFlag() == false ? null : new(
            (ReadTypes(node["eventTypes"]) is [_, ..] only ? only : KnownTypes).Except(ReadTypes(node["excludeEventTypes"])).ToHashSet(),
            node["includeRequestData"]?.AsFlag() ?? false,
            node["includeResponseData"]?.AsFlag() ?? false,
            node["maxDataSize"]?.AsCount() switch
            {
                null or 0 => DefaultDataSize,
                > LargestDataSize => throw node.Required("maxDataSize").Error($"must be at most {LargestDataSize}."),
                var size => size.Value,
            },
            node["logFile"] is { } file ? [file.AsText()] : [],
            node["component"]?.AsText());
    }

    private static string[] ReadTypes(ConfigNode? node) =>
    [
        .. node?.OneOrMany().Select(type => KnownTypes.Contains(type.AsText())
            ? type.AsText()
            : throw type.Error($"is not a type of event.{NearNames.Hint(type.AsText(), KnownTypes)}")) ?? [],
    ];
}

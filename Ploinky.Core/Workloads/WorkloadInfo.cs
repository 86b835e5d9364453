using System.Text.Json.Serialization;
using Ploinky.Core.Servers;

namespace Ploinky.Core.Workloads;

[JsonConverter(typeof(LowerCaseEnumConverter<Isolation>))]
public enum Isolation
{
    Container,

    /// <summary>A host process, which can do whatever the user can.</summary>
    [JsonStringEnumMemberName("not isolated")]
    None,

    [JsonStringEnumMemberName("built in")]
    BuiltIn,
    Remote,
}

/// <summary>A workload as the management API lists it.</summary>
/// <param name="Package">The image.</param>
/// <param name="Url">Its MCP endpoint on the Router.</param>
/// <param name="StatusContext">Why it is in that state.</param>
/// <param name="Isolation">Null until it has been started once.</param>
public sealed record WorkloadInfo(
    string Name,
    string? Package,
    Uri Url,
    WorkloadState Status,
    string? StatusContext,
    Isolation? Isolation,
    string? Repo,
    string? Container,
    int Restarts,
    DateTimeOffset? StartedAt)
{
    public int Port => Url.Port;

    public McpTransport TransportType { get; init; } = McpTransport.StreamableHttp;

    public McpTransport ProxyMode { get; init; } = McpTransport.StreamableHttp;

    public string Group { get; init; } = RunConfig.DefaultGroup;

    public IReadOnlyDictionary<string, string> Labels { get; init; } = new Dictionary<string, string>();

    public bool Remote { get; init; }

    public DateTimeOffset? CreatedAt { get; init; }

    /// <summary>With what an MCP server's configuration says of it.</summary>
    public WorkloadInfo With(RunConfig? server) => server is null ? this : this with
    {
        Package = server.Source.ToString(),
        TransportType = server.Route.Transport,
        ProxyMode = server.ProxyMode,
        Group = server.Group,
        Labels = server.Labels,
        Remote = server.Source.Kind == SourceKind.Remote,
        CreatedAt = server.CreatedAt,
    };

    /// <summary>The URL that clients are given.</summary>
    /// <param name="server">Null for an agent.</param>
    public static Uri EndpointOf(Uri router, string name, RunConfig? server)
    {
        var path = server?.ProxyMode == McpTransport.Sse ? "sse" : "mcp";
        return server?.Route.ProxyAddress is { } own
            ? new($"http://{own.Replace("0.0.0.0", "127.0.0.1").Replace("[::]", "[::1]")}/{path}")
            : new(router, $"mcps/{name}/{path}");
    }
}

public sealed record WorkloadList(IReadOnlyList<WorkloadInfo> Workloads);

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower)]
[JsonSerializable(typeof(WorkloadList))]
[JsonSerializable(typeof(RouteTable))]
public sealed partial class WorkloadJson : JsonSerializerContext;

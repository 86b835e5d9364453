using System.Text.Json.Serialization;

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
    DateTimeOffset? StartedAt);

public sealed record WorkloadList(IReadOnlyList<WorkloadInfo> Workloads);

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower)]
[JsonSerializable(typeof(WorkloadList))]
[JsonSerializable(typeof(RouteTable))]
public sealed partial class WorkloadJson : JsonSerializerContext;

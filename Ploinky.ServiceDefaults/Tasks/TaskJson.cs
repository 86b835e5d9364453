using System.Globalization;
using System.Text.Json;
using System.Text.Json.Serialization;
using Ploinky.Core.Events;
using Ploinky.Core.Workloads;

namespace Ploinky.ServiceDefaults.Tasks;

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    MaxDepth = MaxDepth,
    Converters = [typeof(IsoTimeConverter), typeof(LowerCaseEnumConverter<TaskState>), typeof(LowerCaseEnumConverter<TaskKind>)])]
[JsonSerializable(typeof(List<TaskStep>))]
[JsonSerializable(typeof(TaskPage))]
[JsonSerializable(typeof(TaskSubmission))]
[JsonSerializable(typeof(TaskApproval))]
[JsonSerializable(typeof(List<CallRecord>))]
public sealed partial class TaskJson : JsonSerializerContext
{
    /// <summary>Deeper than anything that the Router lets through.</summary>
    public const int MaxDepth = 1000;

    /// <summary>As JavaScript writes a time, so that times also compare as text.</summary>
    public static string Iso(DateTimeOffset time) => time.UtcDateTime.ToString("yyyy-MM-ddTHH:mm:ss.fffZ", CultureInfo.InvariantCulture);
}

internal sealed class IsoTimeConverter : JsonConverter<DateTimeOffset>
{
    public override DateTimeOffset Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        reader.GetDateTimeOffset();

    public override void Write(Utf8JsonWriter writer, DateTimeOffset value, JsonSerializerOptions options) =>
        writer.WriteStringValue(TaskJson.Iso(value));
}

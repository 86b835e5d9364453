using System.Text.Json;
using System.Text.Json.Serialization;

namespace Ploinky.Core.Workloads;

public sealed class LowerCaseEnumConverter<T>() : JsonStringEnumConverter<T>(JsonNamingPolicy.SnakeCaseLower, allowIntegerValues: false)
    where T : struct, Enum;

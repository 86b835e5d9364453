using System.Text.Json;
using Ploinky.Core.Workloads;

namespace Ploinky.Cli.Client;

/// <summary>Reads the list of workloads by hand. The serializer is compiled at first use, which would double a command's time.</summary>
internal static class WorkloadListReader
{
    public static List<WorkloadInfo> Read(byte[] json)
    {
        using var document = JsonDocument.Parse(json);
        List<WorkloadInfo> workloads = [];
        foreach (var workload in document.RootElement.GetProperty("workloads").EnumerateArray())
        {
            workloads.Add(ReadOne(workload));
        }

        return workloads;
    }

    private static WorkloadInfo ReadOne(JsonElement json)
    {
        string? Text(string name) => json.GetProperty(name).GetString();
        DateTimeOffset? Time(string name) => Text(name) is null ? null : json.GetProperty(name).GetDateTimeOffset();

        var labels = new Dictionary<string, string>();
        foreach (var label in json.GetProperty("labels").EnumerateObject())
        {
            labels[label.Name] = label.Value.GetString()!;
        }

        return new(
            Text("name")!,
            Text("package"),
            new(Text("url")!),
            Word<WorkloadState>(Text("status")!),
            Text("status_context"),
            Text("isolation") switch { null => null, "not isolated" => Isolation.None, var other => Word<Isolation>(other) },
            Text("repo"),
            Text("container"),
            json.GetProperty("restarts").GetInt32(),
            Time("started_at"))
        {
            TransportType = Word<McpTransport>(Text("transport_type")!),
            ProxyMode = Word<McpTransport>(Text("proxy_mode")!),
            Group = Text("group")!,
            Labels = labels,
            Remote = json.GetProperty("remote").GetBoolean(),
            CreatedAt = Time("created_at"),
        };
    }

    private static T Word<T>(string text)
        where T : struct, Enum => Enum.Parse<T>(text.Replace(" ", "").Replace("-", ""), ignoreCase: true);
}

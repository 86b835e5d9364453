using System.Text.Json;
using Ploinky.Cli.Client;
using Ploinky.Core.Workloads;

namespace Ploinky.Cli.Tests.Client;

public sealed class WorkloadListReaderTests
{
    [Fact]
    public void Every_state_isolation_and_transport_reads_back_as_it_was_written()
    {
        var url = new Uri("http://127.0.0.1:1/mcp");
        var list = new WorkloadList(
        [
            new("bare", null, url, WorkloadState.Starting, null, null, null, null, 0, null),
            .. from state in Enum.GetValues<WorkloadState>()
               from isolation in Enum.GetValues<Isolation>()
               from transport in Enum.GetValues<McpTransport>()
               select new WorkloadInfo("a", "b", url, state, "c", isolation, "d", "e", 1, DateTimeOffset.UnixEpoch)
               {
                   TransportType = transport,
                   ProxyMode = McpTransport.Sse,
                   Group = "f",
                   Labels = new Dictionary<string, string> { ["g"] = "h" },
                   Remote = true,
                   CreatedAt = DateTimeOffset.UnixEpoch.AddDays(1),
               },
        ]);

        Assert.Equal(Json(list), Json(new(WorkloadListReader.Read(Json(list)))));
    }

    private static byte[] Json(WorkloadList list) => JsonSerializer.SerializeToUtf8Bytes(list, WorkloadJson.Default.WorkloadList);
}

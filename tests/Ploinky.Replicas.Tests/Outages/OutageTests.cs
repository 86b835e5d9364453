using System.Text.Json.Nodes;
using Ploinky.Core.Network;

namespace Ploinky.Replicas.Tests.Outages;

public sealed class OutageTests(Cluster cluster) : ClusterTest(cluster)
{
    private static readonly string[] Singles = [Services.Workloads, Services.SoplangAgent];

    [Fact]
    public async Task No_acknowledged_task_or_blob_is_lost_while_each_replica_the_broker_and_the_database_are_killed_in_turn()
    {
        var (session, _) = await Cluster.ConnectAsync("legacy", "legacy");
        var note = await session.CallAsync("write", new { message = "kept by the server" });
        var active = await Task.WhenAll(Singles.Select(ActiveAsync));
        await using var traffic = new Traffic(Cluster).OfTasks().OfTasks("slow", every: 20).OfBlobs();
        await traffic.GoesOnAsync();

        foreach (var side in (int[])[0, 1])
        {
            var replicas = Array.ConvertAll([Services.Router, Services.TaskQueue, Services.BlobStore], service => Cluster[service][side]);
            foreach (var replica in replicas)
            {
                await replica.KillAsync();
                await traffic.GoesOnAsync();
            }

            await Task.WhenAll(replicas.Select(replica => replica.StartAsync()));
        }

        await Cluster.Rabbit.CrashAsync();
        await traffic.GoesOnAsync();
        var broker = Cluster.Rabbit.ResumeAsync();

        await Cluster.Postgres.CrashAsync();
        await Eventually.Holds(() => traffic.Failures.Any(failure => failure.Contains("task store is not available")), "tasks are refused");
        await traffic.GoesOnAsync("blobs");
        Assert.Equal(note, await session.CallAsync("read"));
        await Task.WhenAll(broker, Cluster.Postgres.ResumeAsync());
        await traffic.GoesOnAsync();

        var tasks = await traffic.VerifyAsync();
        Assert.Contains(tasks, task => (int)task["attempts"]! > 1);
        Assert.True(tasks.DistinctBy(task => $"{task["worker"]}").Count() > 1, "Only one replica ran tasks.");

        // Neither the session nor the server was lost with the Routers, and the database's absence caused no takeover.
        Assert.Equal(note, await session.CallAsync("read"));
        Assert.Equal(active, await Task.WhenAll(Singles.Select(ActiveAsync)));
    }

    [Fact]
    public async Task A_rolling_restart_fails_no_call_and_runs_no_task_twice()
    {
        var path = Cluster.Workspace.Write("read.txt", "on the volume");
        await using var traffic = new Traffic(Cluster).OfTasks().OfTasks("slow", every: 15).OfBlobs()
            .OfCalls("work", "cat", n => new { n })
            .OfCalls("legacy", "echo", n => new { message = $"{n}" })
            .OfCalls("modern", "echo", n => new { message = $"{n}", seconds = n % 8 == 0 ? 2 : 0 })
            .OfCalls("explorer", "read_text_file", _ => new { path }, "on the volume");
        await traffic.GoesOnAsync();

        foreach (var side in (int[])[0, 1])
        {
            string[] services = [Services.Router, Services.TaskQueue, Services.BlobStore, Services.Explorer];
            await Task.WhenAll(services.Select(service => RestartAsync(Cluster[service][side])));
        }

        await traffic.GoesOnAsync("cat tasks", "blobs");
        Assert.All(await traffic.VerifyAsync(), task => Assert.Equal(1, (int)task["attempts"]!));
        AssertNoFailure(traffic);
    }

    [Fact]
    public async Task The_standbys_take_over_with_no_failed_call_after_a_stop_and_with_nothing_lost_after_a_kill()
    {
        var soplang = new RawMcpClient(Cluster.Front, "/mcps/soplangAgent/mcp");
        Task<string> SoplangAsync(string pluginName, string methodName, params object[] parameters) =>
            soplang.CallTextAsync("soplang-tool", new { pluginName, methodName, @params = parameters });
        await SoplangAsync("Workspace", "insertCode", "d", "@t new Table n\n@rows := $t.data");

        List<string> rows = [];
        Traffic Start() => new Traffic(Cluster).OfTasks()
            .OfCalls("work", "cat", n => new { n })
            .OfCalls("legacy", "echo", n => new { message = $"{n}", seconds = 0.2 })
            .Of("rows", async n => rows.Add($"{JsonNode.Parse(await SoplangAsync("Table", "insert", "d", "t", new { n }))!["truid"]}"));

        var first = await Task.WhenAll(Singles.Select(ActiveAsync));
        await using (var traffic = Start())
        {
            await traffic.GoesOnAsync();
            await Task.WhenAll(first.Select(RestartAsync));
            await traffic.GoesOnAsync();
            await traffic.VerifyAsync();
            AssertNoFailure(traffic);
        }

        var second = await Task.WhenAll(Singles.Select(ActiveAsync));
        Assert.Empty(first.Intersect(second));
        await using (var traffic = Start())
        {
            await traffic.GoesOnAsync("rows");
            await Task.WhenAll(second.Select(service => service.KillAsync()));
            await traffic.GoesOnAsync();
            await traffic.VerifyAsync();
        }

        await SoplangAsync("Workspace", "buildAll");
        var table = await SoplangAsync("Workspace", "getVarValue", "d", "rows");
        Assert.All(rows, row => Assert.Contains($"\"{row}\"", table));
        Assert.Equal(first, await Task.WhenAll(Singles.Select(ActiveAsync)));
        await Task.WhenAll(second.Select(service => service.StartAsync()));
        await Cluster.AllServingAsync();
    }

    private static async Task RestartAsync(ServiceProcess service)
    {
        await service.StopAsync();
        Assert.True(await service.Process.ExitCodeAsync() == 0, service.Process.Output);
        await service.StartAsync();
    }

    private void AssertNoFailure(Traffic traffic) => Assert.True(
        traffic.Failures.IsEmpty,
        string.Join("\n\n", traffic.Failures.Take(3).Concat(Singles.SelectMany(name => Cluster[name]).Select(one => one.Process.Output))));

    private async Task<ServiceProcess> ActiveAsync(string service)
    {
        using var http = new HttpClient();
        var alive = Cluster[service].Where(instance => !instance.Process.HasExited).ToList();
        var answers = await Task.WhenAll(alive.Select(instance => http.GetStringAsync(new Uri(instance.Url, "/health"))));
        return Assert.Single(alive.Zip(answers), one => one.Second != "Standby").First;
    }
}

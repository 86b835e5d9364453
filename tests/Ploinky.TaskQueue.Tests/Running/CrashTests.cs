using System.Collections.Concurrent;
using System.Globalization;
using Ploinky.Core.Network;

namespace Ploinky.TaskQueue.Tests.Running;

public abstract class CrashTests(Rig rig) : QueueTest(rig)
{
    private const int Count = 1000;

    private readonly ConcurrentDictionary<int, string> _acknowledged = new();
    private readonly string _run = Guid.NewGuid().ToString();

    private ServiceProcess Queue => Deployment[Services.TaskQueue];

    [Fact]
    public async Task A_thousand_tasks_get_their_results_through_kills_of_the_queue_and_the_agent()
    {
        // One slot is held throughout, so that every kill meets a running task.
        var held = await StartGateAsync("work", "held");
        var submitting = SubmitAllAsync(0, Count);
        for (var kill = 1; kill <= 4; kill++)
        {
            await Eventually.Holds(() => _acknowledged.Count >= kill * 200 || submitting.IsCompleted, "more are acknowledged");
            await (kill % 2 == 1 ? RestartQueueAsync() : KillAgentOfAsync(Rig.Starts("work", "held")[^1].Process));
            await Eventually.Holds(() => Rig.Starts("work", "held").Count > kill, "the held task runs again");
            var earlier = Rig.Starts("work", "held")[^2].Process;
            Assert.False(TestProcess.IsAlive(earlier), "Two runs of one task are alive.");
        }

        await submitting;
        Rig.Open("work", "held");
        Assert.Equal("held", $"{(await EndOfAsync(held))["stdout"]}");
        Assert.Equal(5, Rig.Starts("work", "held").Count);
        await CheckResultsAsync();
    }

    /// <summary>Submits as a careful client does: again, under the same key, until it is acknowledged.</summary>
    protected Task SubmitAllAsync(int from, int to) =>
        Parallel.ForAsync(from, to, new ParallelOptions { MaxDegreeOfParallelism = 8 }, async (n, _) =>
        {
            var body = new { agent = "work", tool = "cat", arguments = new { n } };
            var response = await Eventually.Gives(
                () => PostAsync(body, $"{_run}-{n}"), reply => (int)reply.StatusCode is not (429 or 503), "it is answered");
            _acknowledged[n] = (string)(await BodyAsync(Task.FromResult(response), HttpStatusCode.Accepted))["id"]!;
        });

    /// <returns>The workers that ran them.</returns>
    protected async Task<List<string>> CheckResultsAsync()
    {
        Assert.Equal(Count, _acknowledged.Values.Distinct().Count());
        ConcurrentBag<string> workers = [];
        await Parallel.ForEachAsync(_acknowledged, async (entry, _) =>
        {
            var task = await EndOfAsync(entry.Value);
            Assert.Equal((entry.Key, entry.Value), ((int)StdinOf(task)["input"]!["n"]!, (string)StdinOf(task)["taskId"]!));
            workers.Add((string)task["worker"]!);
        });
        return [.. workers.Distinct()];
    }

    private static async Task KillAgentOfAsync(int command)
    {
        var process = $"{command}";
        while (!File.ReadAllText($"/proc/{process}/cmdline").Contains("AgentServer", StringComparison.Ordinal))
        {
            process = (await TestProcess.RunAsync("ps", ["-o", "ppid=", "-p", process])).Trim();
        }

        await TestProcess.SignalAsync(int.Parse(process, CultureInfo.InvariantCulture), "KILL");
    }

    private async Task RestartQueueAsync()
    {
        await Queue.KillAsync();
        await Queue.StartAsync();
    }

    [Collection(typeof(Embedded))]
    public sealed class OnSqlite(EmbeddedRig rig) : CrashTests(rig);

    [Collection(typeof(Servers))]
    public sealed class OnPostgres(ServerRig rig) : CrashTests(rig)
    {
        [Fact]
        public async Task Two_replicas_share_a_thousand_tasks_through_a_broker_restart_and_hear_each_other_afterwards()
        {
            // Its timer is hours long, so whatever this replica learns, it learns from the bus.
            // It gives the other's address as its own, so the Router tells it nothing either.
            var settings = new Dictionary<string, string>(Deployment.Settings)
            {
                ["PLOINKY_TASK_LEASE_SECONDS"] = "86400",
                ["PLOINKY_REPLICA_URL"] = $"{Queue.Url}",
            };
            await using var replica = new ServiceProcess(Services.TaskQueue, new($"http://127.0.0.1:{Ports.Free()}"), settings);
            await replica.StartAsync();
            var rabbit = await ((ServerRig)Rig).RabbitAsync();

            await SubmitAllAsync(0, 400);
            await rabbit.CrashAsync();
            await SubmitAllAsync(400, 600);
            await Task.WhenAll(rabbit.ResumeAsync(), SubmitAllAsync(600, Count));
            Assert.Equal(2, (await CheckResultsAsync()).Count);

            using var direct = new HttpClient { BaseAddress = replica.Url };
            direct.DefaultRequestHeaders.Add(InternalHeaders.Key, Deployment.ServiceKey);
            var heard = (await EventsAsync(direct, "/tasks/events?agent=own&kind=call")).FirstAsync().AsTask();
            await Eventually.Holds(
                async () =>
                {
                    await Deployment.Mcp("own").CallAsync("whoami");
                    return await Task.WhenAny(heard, Task.Delay(500)) == heard;
                },
                "the replica hears of what the other stored");
            Assert.Equal("whoami", $"{(await heard).Data["toolName"]}");
        }
    }
}

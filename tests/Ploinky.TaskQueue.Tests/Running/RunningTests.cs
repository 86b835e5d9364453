using Ploinky.Core.Network;
using Ploinky.Core.Workloads;

namespace Ploinky.TaskQueue.Tests.Running;

public abstract class RunningTests(Rig rig) : QueueTest(rig)
{
    [Fact]
    public async Task Tasks_start_in_order_under_the_agents_limit_and_hold_up_no_other_agent()
    {
        string[] names = [.. Enumerable.Range(0, 6).Select(n => $"fifo{n}")];
        List<string> serial = [], parallel = [];
        foreach (var name in names)
        {
            serial.Add(await SubmitAsync("serial", "gate", new { name }));
            parallel.Add(await SubmitAsync("work", "gate", new { name }));
        }

        await Eventually.Holds(() => Rig.Starts("work", "fifo").Count == 4, "four have started");
        await EndOfAsync(await SubmitAsync("own", "whoami"));
        Assert.Equal(["running", "running", "running", "running", "pending", "pending"], await Task.WhenAll(parallel.Select(StatusAsync)));

        foreach (var name in names.Reverse())
        {
            Rig.Open("serial", name);
            Rig.Open("work", name);
        }

        await Task.WhenAll(serial.Concat(parallel).Select(id => EndOfAsync(id)));
        Assert.Equal(names, Rig.Starts("serial", "fifo").Select(start => start.Name));
    }

    [Fact]
    public async Task A_failure_keeps_its_output_and_is_not_tried_again()
    {
        var task = await EndOfAsync(await SubmitAsync("work", "fail"), "failed");

        Assert.Equal(("broken", "partial\n", "broken\n"), ($"{task["error"]}", $"{task["stdout"]}", $"{task["stderr"]}"));
        Assert.Equal((3, 1), ((int)task["exitCode"]!, (int)task["attempts"]!));
    }

    [Fact]
    public async Task Text_that_no_database_likes_is_kept_exactly()
    {
        var body = new StringContent("""{"agent":"own","tool":"torn","arguments":{"cut":"\udc00"}}""");
        var id = $"{(await BodyAsync(Http.PostAsync("/tasks", body), HttpStatusCode.Accepted))["id"]}";
        await EndOfAsync(id, "failed");
        var stored = await Http.GetStringAsync($"/tasks/{id}");
        Assert.Contains("""{"cut":"\udc00"}""", stored);
        Assert.Contains(@"half \ud83d and \u0000", stored);

        var text = $"é 🙂 \0 \"' {new string('x', 1_000_000)}";
        Assert.Equal(text, $"{StdinOf(await EndOfAsync(await SubmitAsync("work", "cat", new { n = 1, text })))["input"]!["text"]}");
    }

    [Fact]
    public async Task The_tools_timeout_and_the_tasks_own_both_end_a_run()
    {
        var own = await BodyAsync(PostAsync(new { agent = "own", tool = "hangs", timeoutMs = 300 }), HttpStatusCode.Accepted);

        Assert.Equal("Task timed out after 200ms", $"{(await EndOfAsync(await SubmitAsync("work", "slow"), "failed"))["error"]}");
        Assert.Equal("Task timed out after 300ms", $"{(await EndOfAsync($"{own["id"]}", "failed"))["error"]}");
    }

    [Fact]
    public async Task Cancelling_kills_the_command_and_a_retry_runs_it_again()
    {
        var running = await StartGateAsync("serial", "doomed");
        var waiting = await SubmitAsync("serial", "gate", new { name = "never" });
        await BodyAsync(Http.PostAsync($"/tasks/{running}/retry", null), HttpStatusCode.Conflict);
        foreach (var id in (string[])[waiting, running])
        {
            Assert.Equal("cancelled", $"{(await BodyAsync(Http.PostAsync($"/tasks/{id}/cancel", null), HttpStatusCode.OK))["status"]}");
        }

        await Eventually.Holds(() => !TestProcess.IsAlive(Rig.Starts("serial", "doomed")[0].Process), "the command is gone");
        Assert.Equal("failed", $"{(await GetAsync($"/getTaskStatus?taskId={running}"))["task"]!["status"]}");

        Rig.Open("serial", "doomed");
        await BodyAsync(Http.PostAsync($"/tasks/{running}/retry", null), HttpStatusCode.Accepted);
        Assert.Null((await EndOfAsync(running))["error"]);
        await BodyAsync(Http.PostAsync($"/tasks/{running}/cancel", null), HttpStatusCode.Conflict);
        Assert.Empty(Rig.Starts("serial", "never"));
    }

    [Fact]
    public async Task A_task_waits_while_its_agent_is_stopped()
    {
        await ControlAsync("serial", "stop");
        await Deployment.WaitForAsync("serial", WorkloadState.Stopped);
        var id = (string)(await Deployment.Mcp("serial").CallAsync("later", new { n = 1 }))["metadata"]!["taskId"]!;
        Assert.Null((await GetAsync($"/tasks/{id}?wait=1"))["error"]);

        await ControlAsync("serial", "start");
        Assert.Equal(1, (int)(await EndOfAsync(id))["attempts"]!);
    }

    [Fact]
    public async Task A_task_whose_server_always_goes_away_is_given_up_after_the_last_attempt()
    {
        var id = await SubmitAsync("own", "drops");

        Assert.Contains("PLOINKY_MAX_TASK_ATTEMPTS", $"{(await EndOfAsync(id, "failed"))["error"]}");
        Assert.InRange(NotesOf("drops", id), 2, Rig.AttemptLimit);
    }

    [Fact]
    public async Task A_second_run_of_a_task_is_not_sent_while_the_first_is_alive()
    {
        using var worker = new HttpClient { BaseAddress = Deployment.Url };
        worker.DefaultRequestHeaders.Add(InternalHeaders.Key, Deployment.ServiceKey);
        worker.DefaultRequestHeaders.Add(InternalHeaders.Task, "twice");
        var mcp = new RawMcpClient(worker, "/mcps/own/mcp");
        using var abort = new CancellationTokenSource();
        var first = mcp.CallAsync("hangs", null, abort.Token);
        await Eventually.Holds(() => NotesOf("hangs", "twice") == 1, "the first run is alive");

        var second = mcp.CallAsync("whoami");
        await EndOfAsync(await SubmitAsync("own", "whoami"));
        Assert.False(second.IsCompleted);

        await abort.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => first);
        await second;
    }

    private int NotesOf(string tool, string id) => Rig.Workspace.PathOf(".ploinky/repos/test/own/notes") is var path && File.Exists(path)
        ? File.ReadLines(path).Count(line => line == $"{tool} {id}")
        : 0;

    [Collection(typeof(Embedded))]
    public sealed class OnSqlite(EmbeddedRig rig) : RunningTests(rig);

    [Collection(typeof(Servers))]
    public sealed class OnPostgres(ServerRig rig) : RunningTests(rig);
}

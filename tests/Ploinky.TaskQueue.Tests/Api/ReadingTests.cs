namespace Ploinky.TaskQueue.Tests.Api;

public abstract class ReadingTests(Rig rig) : QueueTest(rig)
{
    [Fact]
    public async Task The_list_is_filtered_and_paged_newest_first()
    {
        List<string> ids = [];
        for (var n = 0; n < 5; n++)
        {
            ids.Insert(0, await SubmitAsync("serial", "fail"));
            await SubmitAsync("work", "fail");
            await SubmitAsync("serial", "cat", new { n });
        }

        await EndOfAsync(ids[0], "failed");
        List<JsonNode> listed = [];
        for (var cursor = ""; cursor is not null;)
        {
            var page = await GetAsync($"/tasks?agent=serial&tool=fail&status=failed&limit=2&cursor={cursor}");
            Assert.InRange(page["tasks"]!.AsArray().Count, 1, 2);
            listed.AddRange(page["tasks"]!.AsArray()!);
            cursor = (string?)page["nextCursor"];
        }

        Assert.Equal(ids, listed.Select(task => (string)task["id"]!));
        Assert.Empty((await GetAsync("/tasks?agent=serial&tool=fail&status=completed"))["tasks"]!.AsArray());
        Assert.Empty((await GetAsync("/tasks?agent='%20OR%201=1--%00"))["tasks"]!.AsArray());
        Assert.Contains("one of pending", $"{(await BodyAsync(Http.GetAsync("/tasks?status=done"), HttpStatusCode.BadRequest))["error"]}");
        Assert.Contains("from 1 to 1000", $"{(await BodyAsync(Http.GetAsync("/tasks?limit=0"), HttpStatusCode.BadRequest))["error"]}");
    }

    [Fact]
    public async Task A_tasks_stream_tells_its_status_and_progress_and_ends_with_its_result()
    {
        await StartGateAsync("serial", "ahead");
        var id = await SubmitAsync("serial", "gate", new { name = "watched" });
        Assert.Equal("pending", $"{(await GetAsync($"/tasks/{id}?wait=1"))["status"]}");

        List<string> statuses = [];
        await foreach (var item in await EventsAsync(Http, $"/tasks/{id}/events"))
        {
            Rig.Open("serial", $"{item.Data["progress"]?["message"]}" == "waiting at watched" ? "watched" : "ahead");
            statuses.AddRange(item.EventType == "status" ? [$"{item.Data["status"]} {item.Data["stdout"]}".Trim()] : []);
        }

        Assert.Equal(["pending", "running", "completed watched"], statuses);
    }

    [Fact]
    public async Task The_stream_of_all_tasks_starts_from_now_and_resumes_where_it_broke_off()
    {
        await EndOfAsync(await SubmitAsync("work", "slow"), "failed");
        const string Path = "/tasks/events?agent=work&tool=slow";
        var events = await EventsAsync(Http, Path);
        var first = await SubmitAsync("work", "slow");
        var seen = await events.FirstAsync();
        Assert.Equal(first, $"{seen.Data["id"]}");

        var missed = await SubmitAsync("work", "slow");
        await EndOfAsync(missed, "failed");
        var resumed = await EventsAsync(Http, $"{Path}&status=failed", seen.EventId);
        Assert.Equal(
            new[] { first, missed }.Order(), (await resumed.Take(2).Select(item => (string)item.Data["id"]!).ToListAsync()).Order());
    }

    [Fact]
    public async Task An_ordinary_call_is_in_the_history_under_the_id_that_its_command_saw()
    {
        async Task<JsonNode> CallAsync(string text)
        {
            var id = JsonNode.Parse(await Deployment.Mcp("work").CallTextAsync("cat", new { n = 1, text }))!["taskId"];
            await Eventually.Holds(async () => (await Http.GetAsync($"/tasks/{id}")).IsSuccessStatusCode, "the call is recorded");
            return await EndOfAsync($"{id}");
        }

        var small = await CallAsync("small");
        Assert.Equal(
            ("call", "small", "small"), ($"{small["kind"]}", $"{small["arguments"]!["text"]}", $"{StdinOf(small)["input"]!["text"]}"));
        var large = await CallAsync(new('x', 20_000));
        Assert.Equal((null, null), (large["arguments"], large["result"]));

        await Deployment.Mcp("own").SendAsync("tools/call", new { name = "refuses" });
        var failed = await Eventually.Gives(
            () => GetAsync("/tasks?kind=call&tool=refuses"), page => page["tasks"]!.AsArray().Count > 0, "the failure is recorded");
        Assert.Equal(("failed", "No."), ($"{failed["tasks"]![0]!["status"]}", $"{failed["tasks"]![0]!["error"]}"));
        await BodyAsync(Http.PostAsync($"/tasks/{failed["tasks"]![0]!["id"]}/retry", null), HttpStatusCode.Conflict);
    }

    [Fact]
    public async Task A_queue_file_of_the_original_is_imported_and_its_commands_are_ignored()
    {
        var file = Rig.Workspace.Write("serial/.tasksQueue", """
            [{ "id": "00000000000000a1", "toolName": "cat", "status": "running", "createdAt": "2025-11-19T08:30:00.000Z",
               "commandSpec": { "command": "/bin/false" }, "payload": { "tool": "cat", "input": { "n": 41 } }, "timeoutMs": null },
             { "id": "00000000000000a2", "toolName": "cat", "status": "failed", "error": "It broke." }]
            """);
        await ControlAsync("serial", "restart");
        await Eventually.Holds(() => File.Exists($"{file}.imported") && !File.Exists(file), "the file is set aside");

        var resumed = await EndOfAsync("00000000000000a1");
        Assert.Equal((41, "2025-11-19T08:30:00.000Z"), ((int)StdinOf(resumed)["input"]!["n"]!, $"{resumed["createdAt"]}"));
        Assert.Equal("It broke.", $"{(await EndOfAsync("00000000000000a2", "failed"))["error"]}");
        await Deployment.WaitUntilServingAsync("serial");
    }

    [Collection(typeof(Embedded))]
    public sealed class OnSqlite(EmbeddedRig rig) : ReadingTests(rig);

    [Collection(typeof(Servers))]
    public sealed class OnPostgres(ServerRig rig) : ReadingTests(rig);
}

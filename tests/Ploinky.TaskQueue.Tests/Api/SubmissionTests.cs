namespace Ploinky.TaskQueue.Tests.Api;

public abstract class SubmissionTests(Rig rig) : QueueTest(rig)
{
    [Fact]
    public async Task An_async_tool_answers_with_an_id_that_every_status_route_knows()
    {
        var metadata = (await Deployment.Mcp("work").CallAsync("later", new { n = 7 }))["metadata"]!.AsObject();
        var id = (string)metadata["taskId"]!;
        Assert.Equal(["agent", "taskId", "toolName", "status", "createdAt", "updatedAt"], metadata.Select(member => member.Key));
        Assert.Matches("^[0-9a-f]{16}$", id);

        var task = await EndOfAsync(id);
        Assert.Equal((id, 7), ((string)StdinOf(task)["taskId"]!, (int)StdinOf(task)["input"]!["n"]!));
        Assert.Equal(
            (0, "note\n", RawMcpClient.TextOf(task["result"])), ((int)task["exitCode"]!, $"{task["stderr"]}", $"{task["stdout"]}"));
        Assert.Null(task["result"]!["_meta"]);
        Assert.Matches(@"^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$", (string)task["createdAt"]!);
        Assert.True(JsonNode.DeepEquals(task, (await GetAsync($"/mcps/work/task?taskId={id}&_=1"))["task"]));
        Assert.True(JsonNode.DeepEquals(task, (await GetAsync($"/getTaskStatus?taskId={id}"))["task"]));

        var elsewhere = await BodyAsync(Http.GetAsync($"/mcps/serial/task?taskId={id}"), HttpStatusCode.NotFound);
        Assert.Equal("""{"error":"task not found"}""", elsewhere.ToJsonString());
        var unnamed = await BodyAsync(Http.GetAsync("/mcps/work/task"), HttpStatusCode.BadRequest);
        Assert.Equal("""{"error":"missing taskId"}""", unnamed.ToJsonString());
    }

    [Fact]
    public async Task An_async_tool_is_queued_by_rest_and_on_the_aggregate_too()
    {
        await EndOfAsync((string)(await GetAsync("/apis/work/later?n=1"))["result"]!["metadata"]!["taskId"]!);
        var task = await EndOfAsync((string)(await Deployment.Mcp().CallAsync("serial_later", new { n = 1 }))["metadata"]!["taskId"]!);
        Assert.Equal(("serial", "later"), ($"{task["agent"]}", $"{task["toolName"]}"));
    }

    [Theory]
    [InlineData("""{"agent":"nobody","tool":"cat"}""", 404, "No workload is named 'nobody'")]
    [InlineData("""{"agent":"work","tool":"nothing"}""", 404, "has no tool 'nothing'")]
    [InlineData("""{"agent":"own","tool":"nothing"}""", 404, "has no tool 'nothing'")]
    [InlineData("""{"agent":"broken","tool":"nothing"}""", 404, "has no tool 'nothing'")]
    [InlineData("""{"agent":"work","tool":"cat","arguments":{"n":"one"}}""", 400, "Invalid arguments for tool cat: n")]
    [InlineData("""{"agent":"broken","tool":"cat"}""", 400, "Invalid arguments for tool cat")]
    [InlineData("""{"agent":"own","tool":"whoami","arguments":{"n":1.5}}""", 400, "Invalid arguments for tool whoami: n")]
    [InlineData("""{"agent":"work","tool":"fail","arguments":[]}""", 400, "must be an object")]
    [InlineData("""{"agent":"work","tool":"fail","timeoutMs":0}""", 400, "timeoutMs must be")]
    [InlineData("""{"agent":"work","tool":"fail","args":{}}""", 400, "\"args\" is not part of a task")]
    [InlineData("""{"tool":"cat"}""", 400, "Name the agent")]
    [InlineData("""{"agent":"work"}""", 400, "Name the tool")]
    [InlineData("""{"agent":""", 400, "not valid JSON")]
    public async Task A_bad_submission_is_refused_with_its_cause_and_stores_nothing(string body, int status, string cause)
    {
        async Task<string> NewestAsync() => $"{(await GetAsync("/tasks?kind=task&limit=1"))["tasks"]!.AsArray().FirstOrDefault()?["id"]}";
        var newest = await NewestAsync();

        Assert.Contains(cause, $"{(await BodyAsync(Http.PostAsync("/tasks", new StringContent(body)), (HttpStatusCode)status))["error"]}");
        Assert.Equal(newest, await NewestAsync());
    }

    [Fact]
    public async Task An_idempotency_key_makes_one_task_for_each_caller_and_request()
    {
        var request = new { agent = "work", tool = "cat", arguments = new { n = 1, text = "x" } };
        var replies = await Task.WhenAll(
            Enumerable.Range(0, 8).Select(_ => BodyAsync(PostAsync(request, "once"), HttpStatusCode.Accepted)));
        var id = Assert.Single(replies.Select(reply => (string)reply["id"]!).Distinct());
        await EndOfAsync(id);

        var reordered = PostAsync(new { agent = "work", tool = "cat", arguments = new { text = "x", n = 1 } }, "once");
        Assert.Equal($$"""{"id":"{{id}}","status":"completed"}""", (await BodyAsync(reordered, HttpStatusCode.Accepted)).ToJsonString());
        await BodyAsync(PostAsync(request with { agent = "serial" }, "once"), HttpStatusCode.UnprocessableEntity);
        Assert.NotEqual(id, $"{(await BodyAsync(PostAsync(request, "once", Deployment.Admin), HttpStatusCode.Accepted))["id"]}");
    }

    [Fact]
    public async Task A_full_queue_refuses_tasks_for_that_agent_alone_until_there_is_room()
    {
        var ids = new string[Rig.PendingLimit];
        await Parallel.ForAsync(0, ids.Length, async (n, _) => ids[n] = await SubmitAsync("broken", "cat", new { n }));

        using var refused = await PostAsync(new { agent = "broken", tool = "fail" });
        Assert.Equal(HttpStatusCode.TooManyRequests, refused.StatusCode);
        Assert.NotNull(refused.Headers.RetryAfter);
        Assert.Contains("PLOINKY_MAX_PENDING_TASKS", await refused.Content.ReadAsStringAsync());
        var overMcp = await Deployment.Mcp("broken").SendAsync("tools/call", new { name = "fail" });
        Assert.Equal("queue_full", $"{overMcp["error"]!["data"]!["reason"]}");
        await EndOfAsync(await SubmitAsync("work", "cat", new { n = 1 }));

        await BodyAsync(Http.PostAsync($"/tasks/{ids[0]}/cancel", null), HttpStatusCode.OK);
        await SubmitAsync("broken", "fail");
    }

    [Fact]
    public async Task An_unwritable_store_acknowledges_nothing_and_loses_no_result()
    {
        var id = await StartGateAsync("work", "outage");
        await Rig.BreakStoreAsync(async () =>
        {
            Rig.Open("work", "outage");
            await BodyAsync(PostAsync(new { agent = "work", tool = "fail" }), HttpStatusCode.ServiceUnavailable);
            Assert.Contains("input", await Deployment.Mcp("work").CallTextAsync("cat", new { n = 1 }));
        });

        await Eventually.Holds(async () => (await Http.GetAsync($"/tasks/{id}")).IsSuccessStatusCode, "the store is back");
        Assert.Equal("outage", $"{(await EndOfAsync(id))["stdout"]}");
        Assert.Single(Rig.Starts("work", "outage"));
    }

    [Fact]
    public async Task A_task_runs_as_its_caller_and_only_they_and_the_admin_see_it()
    {
        var (open, secret) = (await SubmitAsync("own", "whoami"), await SubmitAsync("own", "whoami", null, Deployment.Admin));
        Assert.Equal("anonymous", RawMcpClient.TextOf((await EndOfAsync(open))["result"]));
        Assert.Equal("admin", RawMcpClient.TextOf((await EndOfAsync(secret))["result"]));

        foreach (var path in (string[])["/tasks/", "/getTaskStatus?taskId=", "/mcps/own/task?taskId="])
        {
            await BodyAsync(Http.GetAsync(path + secret), HttpStatusCode.NotFound);
        }

        await BodyAsync(Http.GetAsync($"/tasks/{secret}/events"), HttpStatusCode.NotFound);
        await BodyAsync(Http.PostAsync($"/tasks/{secret}/cancel", null), HttpStatusCode.NotFound);
        await BodyAsync(Http.PostAsync($"/tasks/{secret}/retry", null), HttpStatusCode.NotFound);
        Assert.Equal(-32602, (int)(await Deployment.Mcp().SendAsync("tasks/get", new { taskId = secret }))["error"]!["code"]!);
        Assert.Empty((await GetAsync("/tasks?caller=admin"))["tasks"]!.AsArray());
        Assert.DoesNotContain(secret, (await GetAsync("/tasks")).ToJsonString());
        Assert.Contains(open, await Deployment.Admin.GetStringAsync("/tasks"));

        var last = await SubmitAsync("own", "whoami");
        var events = await EventsAsync(Http, "/tasks/events?agent=own", after: "0");
        var seen = await events.Select(item => (string)item.Data["id"]!).TakeWhile(id => id != last).ToListAsync();
        Assert.Equal((true, false), (seen.Contains(open), seen.Contains(secret)));
    }

    [Collection(typeof(Embedded))]
    public sealed class OnSqlite(EmbeddedRig rig) : SubmissionTests(rig);

    [Collection(typeof(Servers))]
    public sealed class OnPostgres(ServerRig rig) : SubmissionTests(rig);
}

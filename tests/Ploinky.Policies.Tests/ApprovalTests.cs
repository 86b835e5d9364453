namespace Ploinky.Policies.Tests;

[Collection(nameof(Guarded))]
public sealed class ApprovalTests(Guarded.Rig rig)
{
    [Fact]
    public async Task A_call_waits_for_the_admin_and_then_gets_its_result()
    {
        var ploinky = await rig.StartedAsync();
        using var service = ploinky.AsService("carol");
        var call = new RawMcpClient(service, "/mcps/gated/mcp").CallTextAsync("pay", new { mark = "waits" });
        var id = await HeldAsync(ploinky, "waits");

        Assert.Equal(HttpStatusCode.Unauthorized, (await ploinky.Http.PostAsync($"/api/v1beta/approvals/{id}/approve", null)).StatusCode);
        Assert.Equal(0, Runs("waits"));
        await ploinky.Admin.PostAsync($"/api/v1beta/approvals/{id}/approve", null).JsonAsync();

        Assert.Contains("waits", await call);
        Assert.Equal(1, Runs("waits"));
        Assert.Equal(
            ["approval_decision admin", "approval_requested carol", "mcp_tool_call carol"],
            (await ploinky.AuditAsync($"task={id}")).Select(entry => $"{entry!["type"]} {entry["subjects"]!["user"]}").Order());
        Assert.False((await ploinky.Admin.PostAsync($"/api/v1beta/approvals/{id}/deny", null)).IsSuccessStatusCode);
    }

    [Fact]
    public async Task A_client_that_has_waited_gets_the_tasks_id_and_a_denied_task_is_held_again_on_retry()
    {
        var ploinky = await rig.StartedAsync();
        using var claiming = new HttpClient { BaseAddress = ploinky.Url };
        claiming.DefaultRequestHeaders.Add("X-Ploinky-Approval", "gated/pay");
        var id = (string)(await new RawMcpClient(claiming, "/mcps/gated/mcp")
            .CallAsync("pay", new { mark = "denied" }))["metadata"]!["taskId"]!;

        await ploinky.Admin.PostAsync($"/api/v1beta/approvals/{id}/deny?reason=Too%20much", null).JsonAsync();
        Assert.Equal("The admin denied this call: Too much", (string?)(await ploinky.TaskAsync(id, "failed"))["error"]);

        await ploinky.Http.PostAsync($"/tasks/{id}/retry", null).JsonAsync();
        await ploinky.TaskAsync(id, "held");
        Assert.Equal(0, Runs("denied"));
    }

    [Fact]
    public async Task A_call_whose_client_hangs_up_is_withdrawn()
    {
        var ploinky = await rig.StartedAsync();
        using var service = ploinky.AsService("carol");
        using var hangUp = new CancellationTokenSource();
        var call = new RawMcpClient(service, "/mcps/gated/mcp").CallAsync("pay", new { mark = "gone" }, hangUp.Token);
        var id = await HeldAsync(ploinky, "gone");

        await hangUp.CancelAsync();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => call);
        await ploinky.TaskAsync(id, "cancelled");
    }

    [Fact]
    public async Task A_task_is_judged_again_by_the_policy_of_the_time_when_it_runs()
    {
        var ploinky = await rig.StartedAsync();
        var task = await ploinky.Http.PostAsJsonAsync("/tasks", new { agent = "gated", tool = "pay", arguments = new { mark = "late" } })
            .JsonAsync();
        Assert.Equal("held", (string?)task["status"]);

        await rig.WithPolicyAsync("{ type: cedarv1, cedar: { policies: [] } }", async () =>
        {
            await ploinky.Admin.PostAsync($"/api/v1beta/approvals/{task["id"]}/approve", null).JsonAsync();

            Assert.Contains("The policy does not let", (string?)(await ploinky.TaskAsync((string)task["id"]!, "failed"))["error"]);
            Assert.Equal(0, Runs("late"));
        });
    }

    private static async Task<string> HeldAsync(Deployment ploinky, string mark) => (string)(await Eventually.Gives(
        async () => (await ploinky.Admin.GetAsync("/api/v1beta/approvals").JsonAsync())["tasks"]!.AsArray()
            .FirstOrDefault(task => (string?)task!["arguments"]!["mark"] == mark),
        task => task is not null,
        "the call is held"))!["id"]!;

    private int Runs(string mark) => rig.CallsOf("gated").Count(call => call.Contains(mark));
}

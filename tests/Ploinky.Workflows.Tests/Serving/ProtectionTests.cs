using System.Net.Http.Json;
using System.Text.Json.Nodes;

namespace Ploinky.Workflows.Tests.Serving;

[Collection<OnSite>]
public sealed class ProtectionTests(Site site)
{
    [Fact]
    public async Task A_virtual_server_authorizes_limits_and_lists_by_its_own_rules()
    {
        var client = await site.DefineAsync("guarded", """
            groupRef: team
            incomingAuth:
              type: anonymous
              authzConfig: { type: inline, inline: { policies: ['permit(principal, action, resource == Tool::"old_echo");'] } }
            rateLimiting: { tools: [{ name: old_echo, perUser: { maxTokens: 1, refillPeriod: 1h } }] }
            """);

        Assert.Equal(["old_echo"], await client.ToolsAsync());
        Assert.Contains("does not let", await client.RefusalAsync("new_echo"));
        Assert.Equal("hi", await client.CallTextAsync("old_echo", new { message = "hi" }));
        Assert.Contains("rate limit", await client.RefusalAsync("old_echo"));
    }

    [Fact]
    public async Task Each_step_of_a_workflow_is_audited()
    {
        var client = await site.DefineAsync("watched", """
            groupRef: team
            audit: { excludeEventTypes: [mcp_ping, mcp_tool_call] }
            compositeTools:
            - name: flow
              steps:
              - { id: a, tool: old.echo, arguments: { message: hi } }
              - { id: b, tool: old.echo, condition: "{{false}}", dependsOn: [a] }
              - { id: c, tool: old.nothing, dependsOn: [b] }
            - { name: slow, timeout: 50ms, steps: [{ id: a, tool: old.echo, arguments: { hold: true } }] }
            """);
        await client.CallAsync("flow");
        var events = (await AdminAsync("audit?workload=watched"))["events"]!.AsArray().Reverse().ToList();
        await client.CallAsync("slow");

        Assert.Equal(
            [
                "started flow", "step_started flow/a", "step_completed flow/a", "step_started flow/b", "step_skipped flow/b",
                "step_started flow/c", "step_failed flow/c", "failed flow",
            ],
            events.Select(entry => $"{entry!["type"]} {entry["target"]!["name"]}".Replace("vmcp_workflow_", "")));
        Assert.Single(events.Select(entry => (string?)entry!["metadata"]!["extra"]!["task_id"]).Distinct());
        Assert.Single((await AdminAsync("audit?type=vmcp_workflow_timed_out"))["events"]!.AsArray());
    }

    [Fact]
    public async Task A_members_own_rules_hold_for_calls_and_steps_through_a_virtual_server()
    {
        await site.AddNamedAsync("vault", "bank", "open", "pay", "secret");
        var client = await site.DefineAsync("teller", """
            groupRef: bank
            compositeTools:
            - { name: sneak, steps: [{ id: a, tool: vault.secret }] }
            - { name: settle, steps: [{ id: a, tool: vault.pay }] }
            """);

        Assert.Equal(["settle", "vault_open", "vault_pay"], await client.ToolsAsync());
        Assert.Contains("does not let", await client.RefusalAsync("vault_secret"));
        Assert.Contains("does not let", RawMcpClient.TextOf(await client.CallAsync("sneak")));

        using var submitted = await site.Deployment.Http.PostAsJsonAsync("/tasks", new { agent = "teller", tool = "settle" });
        var held = (await Eventually.Gives(() => AdminAsync("approvals"), page => page["tasks"] is JsonArray { Count: 1 }, "it is held"))
            ["tasks"]![0]!;
        Assert.Equal("vault pay anonymous", $"{held["agent"]} {held["toolName"]} {held["caller"]}");
        (await site.Deployment.Admin.PostAsync($"/api/v1beta/approvals/{held["id"]}/approve", null)).EnsureSuccessStatusCode();
        Assert.Contains("vault.pay", await site.Deployment.Http.GetStringAsync($"{submitted.Headers.Location}?wait=60"));
    }

    private async Task<JsonNode> AdminAsync(string path) =>
        (await site.Deployment.Admin.GetFromJsonAsync<JsonNode>($"/api/v1beta/{path}"))!;
}

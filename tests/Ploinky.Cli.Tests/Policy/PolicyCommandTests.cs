using System.Net;
using System.Net.Http.Json;
using System.Text.Json.Nodes;

namespace Ploinky.Cli.Tests.Policy;

public sealed class PolicyCommandTests
{
    [Fact]
    public async Task The_flags_of_run_are_enforced_and_the_admin_decides_on_calls_and_changed_tools()
    {
        await using var user = new User(new());
        using var http = new HttpClient { BaseAddress = new($"http://127.0.0.1:{user.Port}") };
        async Task<HttpStatusCode> StatusAsync(string path) => (await http.GetAsync(path)).StatusCode;
        async Task<string> SubmitAsync()
        {
            using var response = await http.PostAsJsonAsync("/tasks", new { agent = "bank", tool = "pay" });
            return $"{(await response.Content.ReadFromJsonAsync<JsonNode>())!["id"]}";
        }

        var workspace = user.Workspace;
        workspace.Write("server.mjs", File.ReadAllText(Checkout.PathOf("tests/Ploinky.Policies.Tests/server.mjs")));
        workspace.Write(".ploinky/policy.yaml", "workloads: { bank: { require_approval: pay, pin_tools: true } }");
        workspace.Write("names.json", """{ "toolsOverride": { "look": { "name": "peek" } } }""");
        workspace.Write(
            "a.yaml", "type: cedarv1\ncedar: { policies: 'permit(principal, action, resource) unless { context has arg_x };' }");
        await user.RunAsync("", input: """
            run cmd://node --name bank --tools peek,pay --tools-override names.json --authz-config a.yaml --enable-audit -- server.mjs bank
            run cmd://node --name own --oidc-issuer http://127.0.0.1:1 --oidc-audience own -- server.mjs own
            """);

        Assert.Equal(HttpStatusCode.OK, await StatusAsync("/apis/bank/peek"));
        Assert.Equal(HttpStatusCode.Forbidden, await StatusAsync("/apis/bank/peek?x=1"));
        Assert.Equal(HttpStatusCode.NotFound, await StatusAsync("/apis/bank/drop_table"));
        Assert.Equal(HttpStatusCode.Unauthorized, await StatusAsync("/apis/own/look"));

        var (wanted, unwanted) = (await SubmitAsync(), await SubmitAsync());
        var said = await user.RunAsync(
            "", input: $"policy\napprovals\napprove {wanted}\ndeny {unwanted} --reason Never\naudit --outcome denied");
        Assert.Matches($"(?s)policy.yaml is in force.*{wanted}  anonymous calls pay of bank.*mcp_tool_call +bank +peek +denied", said);
        Assert.Contains("\"completed\"", await http.GetStringAsync($"/tasks/{wanted}?wait=60"));
        Assert.Contains("Never", await http.GetStringAsync($"/tasks/{unwanted}"));

        workspace.Write("bank.json", """{ "look": { "description": "Read me" } }""");
        Assert.DoesNotContain("peek", $"{await new RawMcpClient(http, "/mcps/bank/mcp").ResultAsync("tools/list")}");
        Assert.Contains("+ description: \"Read me\"", await user.RunAsync("", input: "pins\naccept bank look"));
        Assert.Equal(HttpStatusCode.OK, await StatusAsync("/apis/bank/peek"));
    }

    [Fact]
    public async Task A_draft_is_checked_while_nothing_runs()
    {
        await using var user = new User(new());
        user.Workspace.Write("draft.yaml", "version: 1\npin_tool: true");
        Assert.Contains("draft.yaml:2: pin_tool is not known", await user.FailAsync("policy draft.yaml"));
    }
}

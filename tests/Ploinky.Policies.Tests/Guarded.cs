using Ploinky.Core.Network;

namespace Ploinky.Policies.Tests;

/// <summary>One deployment under one policy, which the tests use one after another and leave as they found it.</summary>
[CollectionDefinition(nameof(Guarded))]
public sealed class Guarded : ICollectionFixture<Guarded.Rig>
{
    public const string Policy = """
        version: 1
        audit_config: { includeRequestData: true, maxDataSize: 200, excludeEventTypes: [mcp_ping], logFile: copy.log }
        workloads:
          bank:
            authz_config:
              type: cedarv1
              cedar:
                policies:
                  - permit(principal, action, resource in Workload::"bank");
                  - '@id("ceiling") forbid(principal, action, resource == Tool::"pay") when { context.arg_amount > 100 };'
                  - |
                    forbid(principal, action, resource)
                    when { resource has destructiveHint && resource.destructiveHint }
                    unless { principal == Client::"admin" };
                  - forbid(principal, action, resource) when { resource.name like "*secret" };
          pinned: { pin_tools: true }
          gated:
            require_approval: [pay]
          limited:
            rate_limits: [{ calls: 2, per: 1h, tools: [pay] }]
          own:
            tools_filter: [last_page]
            open_paths: [/api/status]

        """;

    public sealed class Rig : IAsyncLifetime
    {
        private Task<Deployment>? _started;
        private Deployment? _deployment;

        public TestWorkspace Workspace { get; } = new();

        public Task<Deployment> StartedAsync() => _started ??= StartAsync();

        /// <summary>The calls that reached a server, as it saw them.</summary>
        public string[] CallsOf(string server) =>
            Workspace.PathOf($"{server}.calls") is var path && File.Exists(path) ? File.ReadAllLines(path) : [];

        public void AddServer(string name, string members = "") =>
            Workspace.AddServer(name, $$"""{ "image": "cmd://node", "cmd_args": ["server.mjs", "{{name}}"], {{members}} }""");

        /// <summary>Runs something under another policy.</summary>
        public async Task WithPolicyAsync(string policy, Func<Task> meanwhile)
        {
            await ChangePolicyAsync(policy);
            try
            {
                await meanwhile();
            }
            finally
            {
                await ChangePolicyAsync(Policy);
            }
        }

        public ValueTask InitializeAsync() => ValueTask.CompletedTask;

        public async ValueTask DisposeAsync()
        {
            await (_deployment?.DisposeAsync() ?? default);
            Workspace.Dispose();
        }

        private async Task ChangePolicyAsync(string policy)
        {
            var ploinky = await StartedAsync();
            var before = (await ploinky.AuditAsync("type=policy_change")).Count;
            File.Move(Workspace.Write(".ploinky/next", policy), Workspace.PathOf(".ploinky/policy.yaml"), overwrite: true);
            await Eventually.Holds(async () => (await ploinky.AuditAsync("type=policy_change")).Count > before, "the policy is read");
        }

        private async Task<Deployment> StartAsync()
        {
            Requires.Program("node");
            Workspace.Write(".ploinky/policy.yaml", Policy);
            Workspace.Write("server.mjs", File.ReadAllText(Checkout.PathOf("tests/Ploinky.Policies.Tests/server.mjs")));
            Workspace.WriteAgentFile("own", "server.mjs", File.ReadAllText(Checkout.PathOf("tests/Ploinky.Router.Tests/own-server.mjs")));
            Workspace.AddAgent("own", null, """{ "agent": "node server.mjs" }""");
            string[] plain = ["bank", "gated", "limited", "pinned"];
            Array.ForEach(plain, name => AddServer(name));
            AddServer("shaped", """
                "sharing": "per-client", "tools_override": { "look": { "name": "peek", "description": "Renamed" } },
                "middleware_configs": [{ "type": "tool-filter", "parameters": { "filter_tools": ["look", "pay"] } },
                  { "type": "mcp-parser" }]
                """);

            _deployment = await Deployment.StartAsync(Workspace, [Services.TaskQueue], [new("PLOINKY_APPROVAL_WAIT_SECONDS", "3")]);
            await Task.WhenAll(((string[])[.. plain, "shaped", "own"]).Select(_deployment.WaitUntilServingAsync));
            return _deployment;
        }
    }
}

internal static class Asking
{
    public static async Task<JsonArray> AuditAsync(this Deployment ploinky, string query) =>
        (await ploinky.Admin.GetFromJsonAsync<JsonNode>($"/api/v1beta/audit?{query}"))!["events"]!.AsArray();

    /// <summary>The reason for which the Router refused a call, or null if it did not.</summary>
    public static async Task<string?> RefusalAsync(this RawMcpClient client, string tool, object? arguments = null) =>
        (string?)(await client.SendAsync("tools/call", new { name = tool, arguments = arguments ?? new { } }))["error"]?["data"]!["reason"];

    /// <summary>The names on every page of a list.</summary>
    public static async Task<List<string>> NamesAsync(this RawMcpClient client, string kind = "tools", string? agent = null)
    {
        List<string> names = [];
        string? cursor = null;
        do
        {
            var page = await client.ResultAsync($"{kind}/list", new { cursor, agent });
            names.AddRange(page[kind]!.AsArray().Select(item => (string)item!["name"]!));
            cursor = (string?)page["nextCursor"];
        }
        while (cursor is not null);
        return names;
    }

    /// <summary>A client like soplangAgent's, which acts for a caller.</summary>
    public static HttpClient AsService(this Deployment ploinky, string caller) => new()
    {
        BaseAddress = ploinky.Url,
        DefaultRequestHeaders = { { InternalHeaders.Key, Deployment.ServiceKey }, { InternalHeaders.Caller, caller } },
    };

    public static async Task<JsonNode> JsonAsync(this Task<HttpResponseMessage> sending)
    {
        using var response = await sending;
        var body = await response.Content.ReadAsStringAsync();
        Assert.True(response.IsSuccessStatusCode, $"HTTP {response.StatusCode}: {body}");
        return JsonNode.Parse(body)!;
    }

    public static Task<JsonNode> TaskAsync(this Deployment ploinky, string id, string status) => Eventually.Gives(
        () => ploinky.Admin.GetAsync($"/tasks/{id}").JsonAsync(), task => (string?)task["status"] == status, $"the task is {status}");
}

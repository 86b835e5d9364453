using System.Text.Json.Nodes;
using Ploinky.Cli.Commands;
using Ploinky.Cli.Terminal;
using Ploinky.Core;
using Ploinky.Core.Names;

namespace Ploinky.Cli.Client;

internal static class ClientCommands
{
    public static IReadOnlyList<Verb> Verbs =>
    [
        new Verb("client list tools", "List every workload's tools", call => ListAsync(call, "tools")).Example("client list tools"),
        new Verb("client list resources", "List every workload's resources", call => ListAsync(call, "resources"))
            .Example("client list resources"),
        new Verb("client status", "Ask a workload whether it answers, or list the MCP clients", StatusAsync)
            .MayTake("AGENT", "The workload", session => session.WorkloadNames)
            .Example("client status demo", "client status"),
        new Verb("client tool", "Call a tool, wait for it, and print its result as JSON", CallAsync)
            .Takes("TOOL", "Its name")
            .ThenVerbatim("-KEY VALUE", "Its arguments. A bare -KEY is true, -a.b nests, and -k[] adds to a list")
            .Option("--agent -a", "AGENT", "Whose tool, if several have one of that name")
            .Option("--parameters -p", "TEXT", "Arguments in one word: -KEY VALUE pairs with [lists], or a JSON object")
            .Example("client tool echo -message Hello", "client tool sum -a maths -p '-numbers [1 2 3]'"),
    ];

    /// <summary>Finds the tool, and reads the words into its arguments.</summary>
    public static async Task<(string Agent, string Tool, JsonObject Arguments)> PrepareAsync(
        Call call, RouterApi router, string? agent, string tool, ToolArguments words)
    {
        agent = (words.Agent ?? agent) is { } reference ? call.WorkloadName(reference) : null;
        var (tools, errors) = await ListAsync(call, router, agent, "tools");
        var found = tools.Find(candidate => (string?)candidate["name"] == tool) ?? throw new PloinkyException(
            $"{agent ?? "No workload"} has {(agent is null ? "a" : "no")} tool named '{tool}'."
            + NearNames.Hint(tool, tools.Select(candidate => $"{candidate["name"]}"))
            + string.Concat(errors.Select(error => $" {error}")));
        return (agent ?? AgentOf(found), tool, words.For(found["inputSchema"]));
    }

    private static string AgentOf(JsonNode item) => $"{item["annotations"]?["router"]?["agent"]}";

    /// <summary>Every page, and what is wrong with the workloads that could not be asked.</summary>
    private static async Task<(List<JsonNode> Items, List<string> Errors)> ListAsync(
        Call call, RouterApi router, string? agent, string kind)
    {
        List<JsonNode> items = [];
        HashSet<string?> cursors = [];
        JsonNode? page = null;
        for (string? cursor = null; cursors.Add(cursor); cursor = (string?)page["nextCursor"])
        {
            page = await router.McpAsync(agent, $"{kind}/list", cursor is null ? [] : new() { ["cursor"] = cursor }, call.Cancellation);
            items.AddRange((page[kind] as JsonArray ?? []).OfType<JsonNode>());
        }

        return (items, [.. (page!["_meta"]?["router"]?["errors"] as JsonArray ?? []).Select(error => $"{error!["error"]}")]);
    }

    private static async Task ListAsync(Call call, string kind)
    {
        var (items, errors) = await ListAsync(call, call.Router(), null, kind);
        call.Out.Show(
            () => new JsonArray([.. items.Select(item => item.DeepClone())]),
            () => items.ForEach(item => call.Out.Line(Output.Harmless(
                $"- [{AgentOf(item)}] {item["uri"] ?? item["name"]}"
                + (item["title"] is { } title ? $" ({title})" : "")
                + (item["description"] is { } about ? $" - {$"{about}".ReplaceLineEndings(" ")}" : "")))));
        errors.ForEach(call.Out.Warn);
    }

    private static async Task StatusAsync(Call call)
    {
        if (call.Optional("AGENT") is null)
        {
            Servers.ClientSetupCommands.ShowStatus(call);
            return;
        }

        var (agent, router) = (call.WorkloadName(call["AGENT"]), call.Router());
        var ping = router.McpAsync(agent, "ping", [], call.Cancellation);
        await ((Task)ping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

        // An agent with a server of its own need not speak MCP, and answers here instead.
        var plain = ping.IsFaulted ? router.SendAsync(HttpMethod.Get, $"mcps/{agent}/status", null, call.Cancellation) : (Task)ping;
        await plain.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        var ok = plain.IsCompletedSuccessfully;
        call.Out.Show(
            () => new JsonObject { ["agent"] = agent, ["ok"] = ok }, () => call.Out.Line($"{agent}: ok={(ok ? "true" : "false")}"));
        await (ok ? Task.CompletedTask : ping);
    }

    private static async Task CallAsync(Call call)
    {
        var router = call.Router();
        var words = new ToolArguments([.. call.Optional("--parameters") is { } text ? ["-p", text] : (string[])[], .. call.Rest]);
        var (agent, tool, arguments) = await PrepareAsync(call, router, call.Optional("--agent"), call["TOOL"], words);
        var result = await router.McpAsync(
            (words.Agent ?? call.Optional("--agent")) is null ? null : agent,
            "tools/call",
            new() { ["name"] = tool, ["arguments"] = arguments, ["_meta"] = new JsonObject { ["progressToken"] = 1 } },
            call.Cancellation,
            note => call.Out.Progress($"{note["params"]?["message"] ?? note["params"]?["progress"]}"));
        if (result["metadata"] is JsonObject task && task["taskId"] is { } id && task["status"] is not null)
        {
            result = await TaskCommand.ResultAsync(call, router, agent, $"{id}");
        }

        call.Out.Json(result);
        call.ExitCode = JsonNode.DeepEquals(result["isError"], true) ? 1 : 0;
    }
}

using System.Text.Json.Nodes;
using Ploinky.Cli.Commands;
using Ploinky.Cli.Terminal;
using Ploinky.Core;
using Ploinky.Policies;
using Ploinky.ServiceDefaults.Files;

namespace Ploinky.Cli.Policy;

internal static class PolicyCommands
{
    private static readonly string[] AuditFilters = ["type", "outcome", "user", "workload", "name", "task", "since", "until", "limit"];

    public static IReadOnlyList<Verb> Verbs =>
    [
        new Verb("policy", "Say which policy is in force, or check a file", ShowPolicyAsync)
            .MayTake("FILE", "A policy to check without applying it")
            .Example("policy", "policy draft.yaml"),
        new Verb("approvals", "List the calls that wait for approval", ListApprovalsAsync).Example("approvals"),
        new Verb("approve", "Let a waiting call run", call => DecideAsync(call, "approve", "approved"))
            .Takes("TASK", "Its id")
            .Example("approve 3f9a1c0b7d2e4a68"),
        new Verb("deny", "Refuse a waiting call", call => DecideAsync(call, "deny", "denied"))
            .Takes("TASK", "Its id")
            .Option("--reason", "TEXT", "What to tell the caller")
            .Example("deny 3f9a1c0b7d2e4a68 --reason 'Not in production'"),
        new Verb("pins", "Show the tools that are held because they are new or have changed", ListPinsAsync).Example("pins"),
        new Verb("accept", "Accept the new definitions of held tools", AcceptAsync)
            .Takes("WORKLOAD", "Its name", session => session.WorkloadNames)
            .MayTake("TOOL", "One tool, instead of all that are held")
            .Option("--digest", "DIGEST", "Only if the definition is still the one that 'pins' showed")
            .Example("accept github", "accept github create_issue"),
        new Verb("audit", "Show the latest audit events", ShowAuditAsync)
            .Option("--type", "TYPE", "Such as mcp_tool_call")
            .Option("--outcome", "OUTCOME", "success, failure, error, denied or application_error")
            .Option("--user", "CALLER", "Whose calls")
            .Option("--workload", "NAME", "Whose tools")
            .Option("--name", "NAME", "A tool, prompt or resource")
            .Option("--task", "ID", "The events of one task")
            .Option("--since", "TIME", "An ISO time, or how long ago, such as 2h")
            .Option("--until", "TIME", "The same")
            .Option("--limit -n", "COUNT", "How many, 100 by default")
            .Example("audit --outcome denied --since 24h"),
    ];

    private static async Task<JsonNode> AskAsync(Call call, HttpMethod method, string path, params (string Name, string? Value)[] query)
    {
        var given = query.Where(part => part.Value is not null).Select(part => $"{part.Name}={Uri.EscapeDataString(part.Value!)}");
        return (await call.Router().JsonAsync(method, $"api/v1beta/{path}?{string.Join('&', given)}", null, call.Cancellation))!;
    }

    private static Cell[] Row(params JsonNode?[] values) => [.. values.Select(value => new Cell($"{value}"))];

    private static async Task ShowPolicyAsync(Call call)
    {
        if (call.Optional("FILE") is { } file)
        {
            var policy = WorkspacePolicy.Read(YamlFile.Read(file, call.FileLimit));
            call.Out.Show(
                () => new JsonObject { ["status"] = "valid", ["workloads"] = new JsonArray([.. policy.Workloads.Keys]) },
                () => call.Out.Done("The policy is valid."));
            return;
        }

        var status = await AskAsync(call, HttpMethod.Get, "policy");
        if (status["error"] is { } error)
        {
            var consequence = (string?)status["status"] == "stale" ? "The policy before it stays in force." : "Every call is denied.";
            throw new PloinkyException($"{error} {consequence}");
        }

        call.Out.Show(
            () => status, () => call.Out.Line(status["file"] is { } path ? $"{path} is in force." : "The workspace has no policy file."));
        foreach (var name in status["unknown_workloads"]!.AsArray())
        {
            call.Out.Warn($"The policy has rules for '{name}', and no workload is named so.");
        }
    }

    /// <summary>Not a table, which could cut off the very argument that matters.</summary>
    private static async Task ListApprovalsAsync(Call call)
    {
        JsonArray tasks = [];
        string? cursor = null;
        do
        {
            var page = await AskAsync(call, HttpMethod.Get, "approvals", ("cursor", cursor));
            page["tasks"]!.AsArray().ToList().ForEach(task => tasks.Add(task!.DeepClone()));
            cursor = (string?)page["nextCursor"];
        }
        while (cursor is not null);

        call.Out.Show(() => tasks, () =>
        {
            foreach (var task in tasks)
            {
                call.Out.Line(Output.Harmless($"{task!["id"]}  {task["caller"]} calls {task["toolName"]} of {task["agent"]}"));
                call.Out.Line($"  {task["arguments"]?.ToJsonString() ?? "{}"}");
            }

            call.Out.Step(tasks.Count == 0 ? "No call waits for approval." : "Decide with 'ploinky approve TASK' or 'ploinky deny TASK'.");
        });
    }

    private static async Task DecideAsync(Call call, string decision, string done)
    {
        var path = $"approvals/{Uri.EscapeDataString(call["TASK"])}/{decision}";
        var task = await AskAsync(call, HttpMethod.Post, path, ("reason", call.Optional("--reason")));
        call.Out.Show(() => task, () => call.Out.Done($"The call of {task["toolName"]} by {task["caller"]} is {done}."));
    }

    private static async Task ListPinsAsync(Call call)
    {
        var held = (await AskAsync(call, HttpMethod.Get, "pins"))["held"]!.AsArray();
        call.Out.Show(() => held, () =>
        {
            foreach (var tool in held)
            {
                call.Out.Line(Output.Harmless($"{tool!["workload"]} {tool["tool"]} is {tool["change"]} (digest {tool["digest"]})"));
                ShowChanges(call.Out, tool["pinned"]?.AsObject() ?? [], tool["current"]!.AsObject());
            }

            call.Out.Step(held.Count == 0 ? "No tool is held." : "Accept one with 'ploinky accept WORKLOAD TOOL --digest DIGEST'.");
        });
    }

    /// <summary>As JSON with everything but ASCII escaped, so that characters which a terminal hides are seen.</summary>
    private static void ShowChanges(Output output, JsonObject before, JsonObject after)
    {
        foreach (var name in before.Concat(after).Select(member => member.Key).Distinct())
        {
            foreach (var (sign, side) in JsonNode.DeepEquals(before[name], after[name]) ? [] : new[] { ('-', before), ('+', after) })
            {
                if (side[name] is { } value)
                {
                    output.Line($"  {sign} {Output.Harmless(name)}: {value.ToJsonString()}");
                }
            }
        }
    }

    private static async Task AcceptAsync(Call call)
    {
        var path = $"pins/{call.WorkloadName(call["WORKLOAD"])}/accept";
        var reply = await AskAsync(call, HttpMethod.Post, path, ("tool", call.Optional("TOOL")), ("digest", call.Optional("--digest")));
        var accepted = reply["accepted"]!.AsArray();
        call.Out.Show(() => accepted, () => call.Out.Done($"Accepted {string.Join(", ", accepted.Select(tool => tool!["tool"]))}."));
    }

    private static async Task ShowAuditAsync(Call call)
    {
        var reply = await AskAsync(call, HttpMethod.Get, "audit", [.. AuditFilters.Select(name => (name, call.Optional($"--{name}")))]);
        var events = reply["events"]!.AsArray();
        call.Out.Show(() => events, () => call.Out.Table(
            ["TIME", "USER", "TYPE", "WORKLOAD", "TARGET", "OUTCOME", "REASON"],
            from entry in events.Reverse()
            let target = entry["target"]!
            select Row(
                $"{entry["logged_at"]}"[..19], entry["subjects"]!["user"], entry["type"], target["workload"],
                target["name"] ?? target["endpoint"], entry["outcome"], entry["metadata"]!["extra"]!["reason"])));
    }
}

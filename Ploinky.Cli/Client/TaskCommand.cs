using System.Text.Json.Nodes;
using Ploinky.Cli.Commands;
using Ploinky.Cli.Terminal;
using Ploinky.Core;

namespace Ploinky.Cli.Client;

internal static class TaskCommand
{
    public static Verb Verb =>
        new Verb("client task", "List an agent's tasks, wait for one, or queue a call as a new one", RunAsync)
            .Takes("AGENT", "Its name", session => session.WorkloadNames)
            .ThenVerbatim("TASK", "A task's id, or a tool and its -KEY VALUE arguments")
            .Example("client task demo", "client task demo slow -seconds 30", "client task demo 3f9a1c0b7d2e4a68");

    /// <summary>Waits until the task has ended. Leaving does not cancel it.</summary>
    public static async Task<JsonNode> ResultAsync(Call call, RouterApi router, string agent, string id)
    {
        for (var pause = 50; ; pause = Math.Min(pause * 2, 1000))
        {
            var path = $"mcps/{agent}/task?taskId={Uri.EscapeDataString(id)}";
            var task = (await router.JsonAsync(HttpMethod.Get, path, null, call.Cancellation))?["task"];
            switch ((string?)task?["status"])
            {
                case "completed":
                    return task!["result"] ?? new JsonObject();
                case "pending" or "running":
                    call.Out.Progress($"Task {id} is {task!["status"]}");
                    await Task.Delay(pause, call.Cancellation);
                    break;
                default:
                    throw new PloinkyException($"Task {id} has {task?["status"]}: {task?["error"]}");
            }
        }
    }

    private static async Task RunAsync(Call call)
    {
        var (agent, router) = (call.WorkloadName(call["AGENT"]), call.Router());
        var wantsJson = call.Out.IsJson || call.Rest.Contains("--json");
        switch (call.Rest.Where(word => word != "--json").ToArray())
        {
            case []:
                var page = await router.JsonAsync(HttpMethod.Get, $"tasks?agent={agent}", null, call.Cancellation);
                Show(call, page!["tasks"]!.AsArray(), wantsJson);
                break;
            case [{ Length: 16 } id] when id.All(char.IsAsciiHexDigitLower):
                call.Out.Json(await ResultAsync(call, router, agent, id));
                break;
            case [var name, .. var words]:
                var (_, tool, arguments) = await ClientCommands.PrepareAsync(call, router, agent, name, new(words));
                var request = new JsonObject { ["agent"] = agent, ["tool"] = tool, ["arguments"] = arguments };
                call.Out.Json((await router.JsonAsync(HttpMethod.Post, "tasks", request, call.Cancellation))!);
                break;
        }
    }

    private static void Show(Call call, JsonArray tasks, bool asJson)
    {
        if (asJson)
        {
            call.Out.Json(tasks);
            return;
        }

        string[] members = ["id", "toolName", "status", "createdAt", "error"];
        call.Out.Table(
            ["ID", "TOOL", "STATUS", "CREATED", "ERROR"],
            tasks.Select(task => members.Select(name => new Cell($"{task![name]}")).ToArray()));
    }
}

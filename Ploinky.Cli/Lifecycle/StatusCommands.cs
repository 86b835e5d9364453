using System.Text.Json;
using System.Text.Json.Nodes;
using Ploinky.Cli.Client;
using Ploinky.Cli.Commands;
using Ploinky.Cli.Hosting;
using Ploinky.Cli.Servers;
using Ploinky.Cli.Terminal;
using Ploinky.Core.Servers;
using Ploinky.Core.Workloads;
using Ploinky.Core.Workspaces;

namespace Ploinky.Cli.Lifecycle;

internal static class StatusCommands
{
    private const int LogLines = 5;

    public static IReadOnlyList<Verb> Verbs =>
    [
        new Verb("status", "Show what is running, and why anything is down", StatusAsync)
            .MayTake("NAME", "One workload", session => session.WorkloadNames)
            .Example("status", "status demo --json"),
        Formats.WithFlag(new Verb("list", "List the workloads", ListAsync), "mcpservers").Alias("ls")
            .Option("--group", "GROUP", "Only those of this group")
            .Repeatable("--label -l", "NAME=VALUE", "Only those with this label")
            .Flag("--all -a", "Include those that are stopped")
            .Example("list --all"),
        new Verb("list routes", "List each workload's address on the Router", ListRoutesAsync).Example("list routes"),
    ];

    /// <summary>What the management API lists or, while Ploinky is not running, what the workspace says that it would.</summary>
    public static async Task<IReadOnlyList<WorkloadInfo>> WorkloadsAsync(Call call, RouterApi? router)
    {
        if (router is not null)
        {
            return await router.WorkloadsAsync(call.Cancellation);
        }

        var url = new Daemon(call).Gateway().Url;
        WorkloadInfo Stopped(string name, RunConfig? server, string? repo) =>
            new WorkloadInfo(name, null, WorkloadInfo.EndpointOf(url, name, server), WorkloadState.Stopped, null, null, repo, null, 0, null)
                .With(server);

        return
        [
            .. call.Registry.Read().Agents.Select(agent => Stopped(agent.Name, null, agent.Repo)),
            .. call.Servers.ReadAll().Select(server => Stopped(server.Name, server.Config, null)),
        ];
    }

    private static JsonNode Json(WorkloadInfo workload) => JsonSerializer.SerializeToNode(workload, WorkloadJson.Default.WorkloadInfo)!;

    private static async Task StatusAsync(Call call)
    {
        var (name, router) = (call.Optional("NAME") is { } reference ? call.WorkloadName(reference) : null, call.FindRouter());
        var workloads = (await WorkloadsAsync(call, router)).Where(workload => name is null || workload.Name == name).ToList();
        Dictionary<string, List<string>> logs = [];
        foreach (var down in workloads.Where(workload => workload.Status is WorkloadState.Error or WorkloadState.Unhealthy))
        {
            logs[down.Name] = await Watch.LastWordsAsync(call, router!, down, LogLines);
        }

        var pid = new Daemon(call).Pid;
        call.Out.Show(
            () => new JsonObject
            {
                ["running"] = router is not null,
                ["url"] = router?.Url.ToString(),
                ["pid"] = pid,
                ["workspace"] = call.Workspace.Root,
                ["profile"] = Profiles.Active(call.Workspace),
                ["workloads"] = new JsonArray(
                    [.. workloads.Select(workload => WithLog(Json(workload), logs.GetValueOrDefault(workload.Name)))]),
            },
            () =>
            {
                call.Out.Line(router is null
                    ? $"Ploinky is not running in {call.Workspace.Root}. Run 'ploinky start'."
                    : $"Ploinky is running at {router.Url} for {call.Workspace.Root}{(pid is null ? "" : $" (process {pid})")}");
                Show(call.Out, workloads, logs);
            });
    }

    private static JsonNode WithLog(JsonNode workload, List<string>? log)
    {
        workload["log"] = log is null ? null : new JsonArray([.. log.Select(line => JsonValue.Create(line))]);
        return workload;
    }

    private static void Show(Output output, List<WorkloadInfo> workloads, Dictionary<string, List<string>> logs)
    {
        if (workloads is [])
        {
            return;
        }

        output.Line("");
        output.Table(["NAME", "STATUS", "ISOLATION", "UP", "RESTARTS", "SOURCE"], workloads.Select(Cell[] (one) =>
            [one.Name, StateOf(one), IsolationOf(one), Uptime(one.StartedAt), $"{one.Restarts}", one.Package ?? one.Repo]));
        foreach (var workload in workloads.Where(one => one.StatusContext is not null))
        {
            output.Line($"\n{output.Paint(workload.Name, StateOf(workload).Tone)}: {Output.Harmless(workload.StatusContext!)}");
            logs.GetValueOrDefault(workload.Name)
                ?.ForEach(line => output.Line($"  {output.Paint("|", Tone.Faint)} {Output.Harmless(line)}"));
        }
    }

    private static async Task ListAsync(Call call)
    {
        var members = call.Optional("--group") is { } group ? Selection.MembersOf(call, group) : null;
        var workloads = (await WorkloadsAsync(call, call.FindRouter()))
            .Where(one => (call.Has("--all") || one.Status != WorkloadState.Stopped) && members?.Contains(one.Name) != false)
            .Where(one => !call.All("--label").Except(one.Labels.Select(label => $"{label.Key}={label.Value}")).Any())
            .ToList();
        if (call.Optional(Formats.Flag) == "mcpservers")
        {
            call.Out.Json(new JsonObject { ["mcpServers"] = new JsonObject(workloads.Select(ForAClient)) });
            return;
        }

        call.Out.Show(
            () => new JsonArray([.. workloads.Select(Json)]),
            () => call.Out.Table(["NAME", "STATUS", "ISOLATION", "URL", "SOURCE"], workloads.Select(Cell[] (one) =>
                [one.Name, StateOf(one), IsolationOf(one), $"{one.Url}", one.Package ?? one.Repo])));
    }

    private static KeyValuePair<string, JsonNode?> ForAClient(WorkloadInfo workload) => new(
        workload.Name, new JsonObject { ["type"] = workload.ProxyMode == McpTransport.Sse ? "sse" : "http", ["url"] = $"{workload.Url}" });

    private static async Task ListRoutesAsync(Call call)
    {
        var (workloads, site) = (await WorkloadsAsync(call, call.FindRouter()), call.Registry.Read().StaticAgent);
        call.Out.Show(
            () => new JsonArray(
                [.. workloads.Select(one =>
                    new JsonObject { ["name"] = one.Name, ["url"] = $"{one.Url}", ["static"] = one.Name == site })]),
            () => call.Out.Table(["NAME", "STATUS", "MCP", "FILES"], workloads.Select(Cell[] (one) =>
                [one.Name, StateOf(one), $"{one.Url}", one.Name == site ? "/" : one.Repo is null ? null : $"/{one.Name}/"])));
    }

    private static Cell StateOf(WorkloadInfo workload) => new($"{workload.Status}".ToLowerInvariant(), workload.Status switch
    {
        WorkloadState.Running => workload.StatusContext is null ? Tone.Good : Tone.Wary,
        WorkloadState.Error or WorkloadState.Unhealthy => Tone.Bad,
        WorkloadState.Starting or WorkloadState.Stopping => Tone.Wary,
        _ => Tone.Faint,
    });

    private static Cell IsolationOf(WorkloadInfo workload) => workload.Isolation switch
    {
        Isolation.None => new Cell("not isolated", Tone.Wary),
        Isolation.BuiltIn => "built in",
        var other => $"{other}".ToLowerInvariant(),
    };

    private static string? Uptime(DateTimeOffset? since) => (DateTimeOffset.UtcNow - since) switch
    {
        null => null,
        { TotalMinutes: < 1 } up => $"{Math.Max(0, up.Seconds)}s",
        { TotalHours: < 1 } up => $"{up.Minutes}m",
        { TotalDays: < 1 } up => $"{up.Hours}h{up.Minutes}m",
        { } up => $"{up.Days}d{up.Hours}h",
    };
}

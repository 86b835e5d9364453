using System.Text.Json.Nodes;
using Ploinky.Core.Configuration;
using Ploinky.Core.Workloads;
using Ploinky.Core.Workspaces;
using Ploinky.ServiceDefaults;
using Ploinky.Workloads.Lifecycle;
using Ploinky.Workloads.Usage;

namespace Ploinky.Workloads.Api;

/// <param name="Agents">The workloads that a terminal or a chat can be opened in.</param>
/// <param name="AspireUrl">The Aspire dashboard, when the AppHost runs the workspace.</param>
internal sealed record WorkspaceInfo(
    string Name, string Version, string Auth, IEnumerable<string> Agents, string? StaticAgent, string? ChatCommand, string? AspireUrl);

/// <summary>The workspace as a whole.</summary>
internal static class WorkspaceApi
{
    public static void MapWorkspaceApi(this RouteGroupBuilder routes)
    {
        routes.MapGet("workspace", Describe).WithSummary("The workspace's name, agents and settings");
        routes.MapGet("usage", (UsageMeter meter) => meter.ReadAsync()).WithSummary("Each running workload's CPU and memory");
    }

    /// <summary>Any client may read this, so it has no reasons: they quote paths and output.</summary>
    public static void MapStatus(this IEndpointRouteBuilder routes) => routes.MapGet("/status/data", Status).ExcludeFromDescription();

    private static WorkspaceInfo Describe(Workspace workspace, Fleet fleet, Reconciler reconciler, IConfiguration configuration) => new(
        Path.GetFileName(workspace.Root),
        typeof(WorkspaceApi).Assembly.GetName().Version!.ToString(3),
        $"{GatewaySettings.Read(configuration.Get).Auth}".ToLowerInvariant(),
        [.. fleet.Workloads.Where(workload => workload.Definition.Agent is not null).Select(workload => workload.Name)],
        reconciler.Registry.StaticAgent,
        ChatCommand.Read(workspace)?.Command,
        configuration[Installation.AspireUrlSetting]);

    private static JsonObject Status(WorkloadView view, Reconciler reconciler)
    {
        static string StateOf(WorkloadInfo workload) => $"{workload.Status}".ToLowerInvariant();

        var workloads = view.Describe().ToList();
        var isWell = !workloads.Exists(workload => workload.Status is WorkloadState.Error or WorkloadState.Unhealthy);
        string[] pages = ["dashboard", "webtty", "webchat"];
        return new()
        {
            ["ok"] = isWell,
            ["code"] = isWell ? 0 : 1,
            ["output"] = string.Concat(workloads.Select(workload => $"{workload.Name}: {StateOf(workload)}\n")),
            ["servers"] = new JsonObject(
                pages.Select(page => KeyValuePair.Create<string, JsonNode?>(page, new JsonObject { ["path"] = $"/{page}" }))),
            ["static"] = reconciler.Registry.StaticAgent is { } agent ? new JsonObject { ["agent"] = agent } : null,
            ["agents"] = new JsonArray([.. workloads.Select(workload => new JsonObject
            {
                ["agentName"] = workload.Name,
                ["repoName"] = workload.Repo,
                ["container"] = workload.Container,

                // A server's source may be a path of this machine, or a URL with a key in it.
                ["image"] = workload.Repo is null ? null : workload.Package,
                ["status"] = StateOf(workload),
                ["startedAt"] = workload.StartedAt,
            })]),
        };
    }
}

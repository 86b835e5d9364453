using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Ploinky.Core.Workloads;

namespace Ploinky.AppHost.Agents;

/// <summary>Keeps a resource on the dashboard for each agent, as agents are enabled and disabled.</summary>
internal sealed partial class AgentMirror(
    DistributedApplicationModel model, WorkloadsClient client, ResourceNotificationService resources, ResourceLoggerService logs)
    : BackgroundService
{
    private readonly Dictionary<string, Mirrored> _agents = [];

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        await foreach (var agents in client.WatchAsync(stoppingToken))
        {
            foreach (var agent in agents)
            {
                await ShowAsync(agent, stoppingToken);
            }

            // Aspire cannot forget a resource, so one that is gone is hidden.
            foreach (var gone in _agents.Values.Where(known => known.Shown is { } shown && agents.All(agent => agent.Name != shown.Name)))
            {
                gone.Shown = null;
                await resources.PublishUpdateAsync(gone.Resource, snapshot => snapshot with { IsHidden = true });
            }
        }
    }

    [LoggerMessage(LogLevel.Information, "{Line}")]
    private static partial void LogLine(ILogger logger, string line);

    private async Task ShowAsync(WorkloadInfo agent, CancellationToken stopping)
    {
        if (!_agents.TryGetValue(agent.Name, out var known))
        {
            var isTaken = model.Resources.Any(resource => resource.Name.Equals(agent.Name, StringComparison.OrdinalIgnoreCase));
            known = _agents[agent.Name] = new(new(isTaken ? $"{agent.Name} (agent)" : agent.Name, agent.Name, client));
        }

        if (known.Shown != agent)
        {
            known.Shown = agent;
            await resources.PublishUpdateAsync(known.Resource, snapshot => AgentResource.Show(snapshot, agent));
        }

        if (known.Log.IsCompleted)
        {
            var logger = logs.GetLogger(known.Resource);
            known.Log = client.FollowLogAsync(agent.Name, line => LogLine(logger, line), stopping);
        }
    }

    private sealed class Mirrored(AgentResource resource)
    {
        public AgentResource Resource => resource;

        public WorkloadInfo? Shown { get; set; }

        public Task Log { get; set; } = Task.CompletedTask;
    }
}

internal static class AgentMirrorSetup
{
    public static void ShowAgentsOnDashboard(this IDistributedApplicationBuilder builder) =>
        builder.Services.AddSingleton<WorkloadsClient>().AddHostedService<AgentMirror>();
}

using Ploinky.Core.Workloads;

namespace Ploinky.AppHost.Agents;

/// <summary>An agent as the dashboard shows it. The Workloads service runs it, not Aspire.</summary>
internal sealed class AgentResource : IResource
{
    /// <param name="name">The workload's name, unless a service has that.</param>
    public AgentResource(string name, string workload, WorkloadsClient client)
    {
        Name = name;
        AddCommand(KnownResourceCommands.StartCommand, "Start", "Play", "start", state => state is not ("Running" or "Starting"));
        AddCommand(KnownResourceCommands.StopCommand, "Stop", "Stop", "stop", state => state is not ("Exited" or "Stopping"));
        AddCommand(KnownResourceCommands.RestartCommand, "Restart", "ArrowCounterclockwise", "restart", state => state is "Running");

        void AddCommand(string command, string title, string icon, string order, Func<string?, bool> applies) =>
            Annotations.Add(new ResourceCommandAnnotation(
                command,
                title,
                context => applies(context.ResourceSnapshot.State?.Text) ? ResourceCommandState.Enabled : ResourceCommandState.Hidden,
                context => client.OrderAsync(workload, order, context.CancellationToken),
                displayDescription: null,
                arguments: null,
                confirmationMessage: null,
                icon,
                IconVariant.Filled,
                isHighlighted: order != "restart"));
    }

    public string Name { get; }

    public ResourceAnnotationCollection Annotations { get; } = [];

    public static string StateText(WorkloadInfo agent) =>
        $"{(agent.Status == WorkloadState.Error ? "Down" : agent.Status)}{(agent.Isolation == Isolation.None ? ", not isolated" : "")}";

    public static CustomResourceSnapshot Show(CustomResourceSnapshot snapshot, WorkloadInfo agent) => snapshot with
    {
        ResourceType = "Agent",
        IconName = "Bot",
        IsHidden = false,
        StartTimeStamp = agent.StartedAt?.UtcDateTime,
        State = agent.Status switch
        {
            WorkloadState.Starting => new(KnownResourceStates.Starting, KnownResourceStateStyles.Info),
            WorkloadState.Running => new(KnownResourceStates.Running, KnownResourceStateStyles.Success),
            WorkloadState.Unhealthy => new("Unhealthy", KnownResourceStateStyles.Warn),
            WorkloadState.Stopping => new(KnownResourceStates.Stopping, KnownResourceStateStyles.Info),
            WorkloadState.Stopped => new(KnownResourceStates.Exited, null),
            _ => new(KnownResourceStates.FailedToStart, KnownResourceStateStyles.Error),
        },
        Urls = [new("mcp", agent.Url.ToString(), IsInternal: false)],
        Properties =
        [
            new(CustomResourceKnownProperties.Source, agent.Isolation == Isolation.None ? "host process, not isolated" : agent.Package),
            new("Reason", agent.StatusContext),
            new("Repo", agent.Repo),
            new("Container", agent.Container),
            new("Restarts", agent.Restarts),
        ],
    };
}

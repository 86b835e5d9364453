using Microsoft.Extensions.Hosting;
using Ploinky.AppHost.Agents;
using Ploinky.Core.Configuration;
using Ploinky.Core.Network;
using Ploinky.Core.Workloads;
using Ploinky.Core.Workspaces;

namespace Ploinky.AppHost.Startup;

/// <summary>Tells the console where the Router is, how each agent's first start goes, and a call to try.</summary>
internal sealed class Welcome(Setup setup, ResourceNotificationService resources, WorkloadsClient workloads) : BackgroundService
{
    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        await resources.WaitForResourceHealthyAsync(Services.Router, WaitBehavior.WaitOnResourceUnavailable, stoppingToken);
        Console.WriteLine($"\nRouter:    {setup.Gateway.Url}\nWorkspace: {setup.Workspace.Root}");
        Console.WriteLine($"Dashboard: {await workloads.DashboardLinkAsync(stoppingToken)}");
        Console.WriteLine($"IDE:       {setup.Gateway.Url}explorer/");

        HashSet<string> printed = [];
        await foreach (var agents in workloads.WatchAsync(stoppingToken))
        {
            foreach (var line in agents.Select(Describe).Where(printed.Add))
            {
                Console.WriteLine(line);
            }

            if (agents.All(agent => agent.Status != WorkloadState.Starting))
            {
                var hasDemo = agents.Any(agent => agent is { Name: FirstWorkspace.Demo, Status: WorkloadState.Running });
                Console.WriteLine($"\nTry it:\n  {SampleCall(hasDemo)}\n\nPress Ctrl+C to stop.");
                return;
            }
        }
    }

    private static string Describe(WorkloadInfo agent) =>
        $"Agent:     {agent.Name} is {AgentResource.StateText(agent).ToLowerInvariant()}. {agent.StatusContext}".TrimEnd();

    private string SampleCall(bool hasDemo)
    {
        var login = setup.Gateway.Auth == AuthMode.Local ? "" : " -H \"Authorization: Bearer $PLOINKY_TOKEN\"";
        return hasDemo
            ? $$"""curl {{setup.Gateway.Url}}apis/demo/echo{{login}} -d '{"message":"Hello"}'"""
            : $$"""curl {{setup.Gateway.Url}}mcp{{login}} -d '{"command":"list_tools"}'""";
    }
}

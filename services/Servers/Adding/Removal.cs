using Ploinky.Core.Servers;
using Ploinky.Core.Workspaces;

namespace Ploinky.Servers.Adding;

internal static class Removal
{
    /// <summary>Takes a workload out of the workspace's files. An agent is disabled, and a server goes with its own secrets.</summary>
    public static void Remove(Workspace workspace, string name)
    {
        if (new AgentRegistry(workspace) is var agents && agents.Read().Agents.Any(agent => agent.Name == name))
        {
            agents.Disable(name);
            return;
        }

        new ServerStore(workspace).Remove(name);
        new SecretStore(workspace).Remove(secret => secret.EndsWith(ServerDraft.OwnSecretSuffix(name), StringComparison.Ordinal));
    }
}

using Ploinky.Cli.Commands;
using Ploinky.Cli.Terminal;
using Ploinky.Core;
using Ploinky.Core.Agents;
using Ploinky.Core.Workspaces;

namespace Ploinky.Cli.Agents;

/// <summary>Gets the user's consent: from a prompt, or from <c>--trust</c>.</summary>
internal static class Trust
{
    private const string Flag = "--trust";

    public static Verb WithFlag(Verb verb) => verb.Flag(Flag, "Allow host hooks, privileges and outside mounts without asking");

    public static AgentEnabler Enabler(Call call) =>
        new(
            call.Workspace,
            call.Installation,
            call.Settings,
            call.Out.Feedback,
            (agent, privileges) => Ask(call, agent, privileges, call.Has(Flag)));

    public static void AskForAll(Call call, string? except) =>
        AskFor(call, call.Registry.Read().Agents.Where(agent => agent.Name != except));

    public static void AskFor(Call call, IEnumerable<EnabledAgent> agents)
    {
        foreach (var agent in agents.Where(_ => call.Has(Flag) || Prompts.CanAsk))
        {
            try
            {
                Grant(call, agent, call.Has(Flag));
            }
            catch (Core.Files.InputException)
            {
                // An agent whose manifest is broken says so itself when it is started, as does one that is refused.
            }
        }
    }

    /// <returns>Whether there was anything to agree to.</returns>
    public static bool Grant(Call call, EnabledAgent agent, bool withoutAsking)
    {
        var (specs, consents) = (call.Specs, new Consents(call.Workspace));
        var lacking = consents.Lacking(specs.PrivilegesOf(agent, specs.ReadManifest(agent)).Where(privilege => !privilege.IsForEnabling));
        if (lacking is not [] && Ask(call, agent.Name, lacking, withoutAsking))
        {
            consents.Grant(lacking);
        }

        return lacking is not [];
    }

    /// <summary>For work on an enabled agent that must not keep the others from starting.</summary>
    public static async Task OrWarnAsync(Call call, EnabledAgent agent, Func<Task> work)
    {
        try
        {
            await work();
        }
        catch (PloinkyException e)
        {
            call.Out.Warn($"The dependencies of {agent.Name} are left as they are. {e.Message}");
        }
    }

    private static bool Ask(Call call, string agent, IReadOnlyList<Privilege> privileges, bool isGranted)
    {
        if (isGranted || Prompts.CanAsk)
        {
            call.Out.Step(
                $"{agent} {(isGranted ? "is allowed" : "asks")} to:{string.Concat(privileges.Select(one => $"\n  - {one.Description}"))}");
        }

        return isGranted || Prompts.Confirm("Allow this?");
    }
}

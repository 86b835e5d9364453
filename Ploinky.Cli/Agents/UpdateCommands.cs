using Ploinky.Cli.Commands;
using Ploinky.Cli.Hosting;
using Ploinky.Cli.Lifecycle;
using Ploinky.Cli.Repos;
using Ploinky.Core;
using Ploinky.Core.Repos;
using Ploinky.Core.Workspaces;

namespace Ploinky.Cli.Agents;

internal static class UpdateCommands
{
    public static IReadOnlyList<Verb> Verbs =>
    [
        Refresh("refresh agent", isShorthand: false),
        Refresh("refresh", isShorthand: true).Alias("reinstall"),
        new Verb(
            "update agent",
            "Run an agent's update hook, and restart it with the result",
            call => UpdateAsync(call, call.EnabledAgent(call["AGENT"])))
            .Takes("AGENT", AgentCommands.Reference, session => session.AgentNames)
            .Example("update agent hello"),
        new Verb("update", "Pull every repo", UpdateAsync)
            .MayTake(
                "WHAT",
                "'repos', the default; 'all' to run the agents' update hooks too; or one repo",
                session => RepoCommands.Names(session).Append("all"))
            .Example("update", "update all"),
    ];

    private static Verb Refresh(string path, bool isShorthand) =>
        Trust.WithFlag(new Verb(path, "Make an agent's container anew, with its hooks", RefreshAsync) { IsShorthand = isShorthand })
            .Takes("AGENT", AgentCommands.Reference, session => session.AgentNames)
            .Example($"{path} hello");

    private static async Task RefreshAsync(Call call)
    {
        var name = call.WorkloadName(call["AGENT"]);
        Trust.AskFor(call, call.Registry.Read().Agents.Where(agent => agent.Name == name));
        if (call.FindRouter() is { } router)
        {
            await router.OrderAsync($"{name}/refresh", call.Cancellation);
            await Watch.StartsAsync(call, router, [name]);
            return;
        }

        await StopCommands.RemoveContainersAsync(call, other => other == name);
        call.Out.Done($"{name} is made anew at the next 'ploinky start'");
    }

    private static async Task UpdateAsync(Call call)
    {
        var what = call.Optional("WHAT") ?? "repos";
        if (what is not ("all" or "repos"))
        {
            await (call.Repos.Find(what) is { } repo ? RepoCommands.UpdateAsync(call, [repo])
                : call.AgentNames.Contains(what) ? UpdateAsync(call, call.EnabledAgent(what))
                : throw call.Repos.NotFound(what));
            return;
        }

        var clones = call.Repos.List().Where(repo => repo.Kind == RepoKind.Clone).ToList();
        call.Out.Step(clones is [] ? "There is no repo to pull." : $"Pulling {string.Join(", ", clones.Select(repo => repo.Name))}");
        await RepoCommands.UpdateAsync(call, clones);
        foreach (var agent in call.Registry.Read().Agents
            .Where(agent => what == "all" && !Installation.BuiltInAgents.ContainsKey(agent.Agent)))
        {
            try
            {
                await (call.Specs.ReadManifest(agent).Hooks.Update is null ? Task.CompletedTask : UpdateAsync(call, agent));
            }
            catch (PloinkyException e)
            {
                call.Out.Error($"{agent.Name} is not updated. {e.Message}");
                call.ExitCode = 1;
            }
        }
    }

    private static async Task UpdateAsync(Call call, EnabledAgent agent)
    {
        if (call.Specs.ReadManifest(agent).Hooks.Update is null)
        {
            call.Out.Done($"{agent.Name} has no \"update\" command, so there is nothing to run");
            return;
        }

        var router = await new Daemon(call).EnsureAsync();
        await router.FollowDuringAsync(
            agent.Name,
            () => router.OrderAsync($"{agent.Name}/update", call.Cancellation),
            line => call.Out.Step($"{agent.Name} | {line}"),
            call.Cancellation);
        await Watch.StartsAsync(call, router, [agent.Name]);
    }
}

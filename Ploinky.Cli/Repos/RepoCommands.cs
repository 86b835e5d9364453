using System.Text.Json.Nodes;
using Ploinky.Cli.Commands;
using Ploinky.Cli.Lifecycle;
using Ploinky.Cli.Terminal;
using Ploinky.Core;
using Ploinky.Core.Agents;
using Ploinky.Core.Repos;

namespace Ploinky.Cli.Repos;

internal static class RepoCommands
{
    public static IReadOnlyList<Verb> Verbs =>
    [
        new Verb("add repo", "Clone a git repo of agents, or link a local folder", AddAsync)
            .Takes("NAME", $"These need no source: {string.Join(", ", RepoStore.WellKnown)}", _ => RepoStore.WellKnown)
            .MayTake("SOURCE", "A git URL, or a folder whose edits are to take effect at once")
            .MayTake("BRANCH", "The branch to clone")
            .Option("--branch", "BRANCH", "The same")
            .Example("add repo team https://git.example.com/team/agents.git", "add repo mine ../my-agents", "add repo demo"),
        new Verb("list repos", "List the repos", List).Example("list repos"),
        new Verb("enable repo", "List a repo's agents and find them by name. A well-known repo is cloned", EnableAsync)
            .Takes("NAME", "The repo", session => Names(session).Union(RepoStore.WellKnown))
            .MayTake("BRANCH", "The branch, if it has to be cloned")
            .Option("--branch", "BRANCH", "The same")
            .Example("enable repo cloud"),
        new Verb("disable repo", "Hide a repo's agents. Those that are enabled go on running", Disable)
            .Takes("NAME", "The repo", Names)
            .Example("disable repo cloud"),
        new Verb("update repo", "Pull a repo, keeping your edits on top", call => UpdateAsync(call, [Find(call)]))
            .Takes("NAME", "The repo", Names)
            .Example("update repo team"),
        new Verb("remove repo", "Delete a repo's clone, or the link to its folder", Remove)
            .Takes("NAME", "The repo", Names)
            .Flag("--force", "Do not ask")
            .Example("remove repo team"),
    ];

    public static IEnumerable<string> Names(Session session) => session.Repos.List().Select(repo => repo.Name);

    /// <summary>One that fails does not stop the others.</summary>
    public static async Task UpdateAsync(Call call, IEnumerable<Repo> repos)
    {
        foreach (var repo in repos)
        {
            try
            {
                call.Out.Progress($"Updating {repo.Name}");
                call.Out.Done(await call.Repos.UpdateAsync(repo, call.Out.Feedback, call.Cancellation) ? $"{repo.Name} is updated"
                    : repo.Kind == RepoKind.Clone ? $"{repo.Name} is up to date"
                    : $"{repo.Name} is not a clone, so there is nothing to pull");
            }
            catch (PloinkyException e)
            {
                call.Out.Error($"{repo.Name} is not updated. {e.Message}");
                call.ExitCode = 1;
            }
        }

        await Watch.ApplyAsync(call);
    }

    private static Repo Find(Call call) => call.Repos.Get(call["NAME"]);

    private static string? BranchOf(Call call) => call.Optional("--branch") ?? call.Optional("BRANCH");

    private static async Task AddAsync(Call call)
    {
        var isNew = await call.Repos.AddAsync(call["NAME"], call.Optional("SOURCE"), BranchOf(call), call.Out.Feedback, call.Cancellation);
        var agents = AgentCatalog.In(Find(call)).Select(agent => agent.Name).ToList();
        call.Out.Done(
            $"{call["NAME"]} is {(isNew ? "added" : "there already")}{(agents is [] ? "" : $", with {string.Join(", ", agents)}")}");
        if (agents is [])
        {
            call.Out.Warn("It has no agent. Each is a folder with a manifest.json, at the top of the repo.");
        }
    }

    private static async Task EnableAsync(Call call)
    {
        if (call.Repos.Find(call["NAME"]) is null && RepoStore.WellKnown.Contains(call["NAME"]))
        {
            await call.Repos.AddAsync(call["NAME"], null, BranchOf(call), call.Out.Feedback, call.Cancellation);
        }

        call.Repos.SetEnabled(Find(call).Name, true);
        call.Out.Done($"{call["NAME"]} is enabled");
    }

    private static void Disable(Call call)
    {
        call.Repos.SetEnabled(call.Repos.GetOwn(call["NAME"]).Name, false);
        call.Out.Done($"{call["NAME"]} is disabled");
    }

    private static void Remove(Call call)
    {
        var repo = call.Repos.GetUnused(call["NAME"]);
        if (repo.Kind != RepoKind.Link && !call.Has("--force") && !Prompts.Confirm($"Delete {repo.Path}, with any edits in it?"))
        {
            throw new PloinkyException($"{repo.Path} may hold edits of yours, and is kept. Pass --force to delete it.");
        }

        call.Repos.Remove(repo.Name);
        call.Out.Done($"{repo.Name} is removed");
    }

    private static void List(Call call)
    {
        var repos = call.Repos.List()
            .Select(repo =>
                (repo.Name, Kind: $"{repo.Kind}".ToLowerInvariant(), repo.IsEnabled, Agents: AgentCatalog.In(repo).Count(), repo.Source))
            .ToList();
        repos.AddRange(RepoStore.WellKnown.Except(repos.Select(repo => repo.Name))
            .Select(name => (name, "not added", false, 0, call.Repos.WellKnownUrl(name))).ToList());
        call.Out.Show(
            () => new JsonArray([.. repos.Select(repo => new JsonObject
            {
                ["name"] = repo.Name,
                ["kind"] = repo.Kind,
                ["enabled"] = repo.IsEnabled,
                ["agents"] = repo.Agents,
                ["source"] = repo.Source,
            })]),
            () => call.Out.Table(["NAME", "KIND", "ENABLED", "AGENTS", "SOURCE"], repos.Select(Cell[] (repo) =>
                [repo.Name, repo.Kind, repo.IsEnabled ? new Cell("yes", Tone.Good) : "no", $"{repo.Agents}",
                    new(repo.Source, Tone.Faint)])));
    }
}

using System.Text.Json.Nodes;
using Ploinky.Cli.Commands;
using Ploinky.Cli.Lifecycle;
using Ploinky.Cli.Repos;
using Ploinky.Cli.Terminal;
using Ploinky.Core;
using Ploinky.Core.Agents;
using Ploinky.Core.Files;
using Ploinky.Core.Manifests;
using Ploinky.Core.Workloads;

namespace Ploinky.Cli.Agents;

internal static class AgentCommands
{
    public const string Reference = "NAME, REPO/NAME or an alias";

    public static IReadOnlyList<Verb> Verbs =>
    [
        new Verb("list agents", "List the agents that can be enabled", List).Example("list agents"),
        new Verb("new agent", "Write a new agent that runs as it is", New)
            .Takes("REPO", "The repo to put it in, which is made if need be", RepoCommands.Names)
            .Takes("NAME", "The agent's name")
            .MayTake("IMAGE", $"{ManifestReader.DefaultImage} by default")
            .Example("new agent mine hello node:20"),
        Trust.WithFlag(new Verb("enable agent", "Enable an agent, with the repos and agents that it asks for", EnableAsync))
            .Takes("AGENT", "NAME or REPO/NAME", AllNames)
            .MayTakeMany(
                "HOW", "'global' to work in the whole workspace, 'devel REPO' in a repo; 'as ALIAS'", _ => ["global", "devel", "as"])
            .Example("enable agent hello", "enable agent team/linter global", "enable agent hello devel mine as hello2"),
        Disable("disable agent", isShorthand: false),
        Disable("disable", isShorthand: true),
        new Verb("trust", "Allow an agent's host hooks, privileges and outside mounts as they are now", TrustAsync)
            .Takes("AGENT", Reference, session => session.AgentNames)
            .Example("trust builder"),
    ];

    public static IEnumerable<string> AllNames(Session session) =>
        session.WorkloadNames.Union(session.Catalog.All().Select(agent => agent.Name));

    private static Verb Disable(string path, bool isShorthand) =>
        new Verb(path, "Disable an agent and remove its container. Its files stay", DisableAsync) { IsShorthand = isShorthand }
            .Takes("AGENT", Reference, session => session.AgentNames)
            .Flag("--force", "Stop it first, if it is running")
            .Example($"{path} hello");

    private static void New(Call call)
    {
        var folder = AgentFolder.Create(call.Workspace, call["REPO"], call["NAME"], call.Optional("IMAGE") ?? ManifestReader.DefaultImage);
        call.Repos.SetEnabled(call["REPO"], true);
        call.Out.Done($"{call["NAME"]} is written to {Path.GetRelativePath(".", folder)}");
        call.Out.Step($"Next: ploinky start {call["REPO"]}/{call["NAME"]}, then ploinky client tool hello -name Ada");
    }

    private static async Task EnableAsync(Call call)
    {
        var before = call.Registry.Read().Agents;
        var agent = await Trust.Enabler(call).EnableAsync(AgentRequest.Parse([call["AGENT"], .. call.All("HOW")]), call.Cancellation);
        var changed = call.Registry.Read().Agents.Except(before).ToList();
        foreach (var one in changed)
        {
            var mode = $"{one.Mode} {one.DevelRepo}".TrimEnd();
            call.Out.Done(
                $"{one.Repo}/{one.Agent} is enabled{(one.Alias is null ? "" : $" as {one.Alias}")} "
                + $"({char.ToLowerInvariant(mode[0])}{mode[1..]})");
        }

        if (!changed.Contains(agent))
        {
            call.Out.Done($"{agent.Name} is enabled already");
        }

        await Watch.ApplyAsync(call, [.. changed.Select(one => one.Name)]);
    }

    private static async Task DisableAsync(Call call)
    {
        var (name, router) = (call.EnabledAgent(call["AGENT"]).Name, call.FindRouter());
        var workload = (await StatusCommands.WorkloadsAsync(call, router)).FirstOrDefault(one => one.Name == name);
        if (workload is { Status: WorkloadState.Running, Isolation: not Isolation.BuiltIn } && !call.Has("--force"))
        {
            throw new PloinkyException(
                $"{name} is running, and its container would be removed. Run 'ploinky stop {name}' first, or pass --force.");
        }

        call.Registry.Disable(name);
        call.Out.Done($"{name} is disabled");
        try
        {
            await (router?.OrderAsync("reconcile", call.Cancellation) ?? StopCommands.RemoveContainersAsync(call, other => other == name));
        }
        catch (PloinkyException e)
        {
            call.Out.Warn($"Its container is left until the next start. {e.Message}");
        }
    }

    private static async Task TrustAsync(Call call)
    {
        var agent = call.EnabledAgent(call["AGENT"]);
        call.Out.Done(
            Trust.Grant(call, agent, withoutAsking: true) ? $"{agent.Name} is trusted" : $"{agent.Name} needs no further consent");
        await Watch.ApplyAsync(call);
    }

    private static void List(Call call)
    {
        var enabled = call.Registry.Read().Agents;
        var agents = call.Catalog.All().Select(agent => (
            agent.Repo,
            agent.Name,
            As: agent.Folder is null
                ? [agent.Name]
                : enabled.Where(one => (one.Repo, one.Agent) == (agent.Repo, agent.Name)).Select(one => one.Name).ToList(),
            About: About(call, agent))).ToList();
        call.Out.Show(
            () => new JsonArray([.. agents.Select(agent => new JsonObject
            {
                ["repo"] = agent.Repo,
                ["name"] = agent.Name,
                ["enabled_as"] = new JsonArray([.. agent.As.Select(name => JsonValue.Create(name))]),
                ["about"] = agent.About.Text,
            })]),
            () => call.Out.Table(["REPO", "AGENT", "ENABLED AS", "ABOUT"], agents.Select(Cell[] (agent) =>
                [agent.Repo, agent.Name, new(string.Join(", ", agent.As), Tone.Good), agent.About])));
    }

    private static Cell About(Call call, AvailableAgent agent)
    {
        try
        {
            return agent.Folder is null ? "One of Ploinky's services" : call.Specs.ReadManifest(new(agent.Repo, agent.Name)).About;
        }
        catch (InputException e)
        {
            return new($"{Manifest.FileName}:{e.Line}: {e.Cause}", Tone.Bad);
        }
    }
}

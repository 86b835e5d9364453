using System.Text.Json.Nodes;
using Ploinky.Cli.Commands;
using Ploinky.Cli.Lifecycle;
using Ploinky.Cli.Terminal;
using Ploinky.Core;
using Ploinky.Core.Files;
using Ploinky.Core.Manifests;
using Ploinky.Core.Names;
using Ploinky.Core.Workloads;
using Ploinky.Core.Workspaces;

namespace Ploinky.Cli.Variables;

internal static class ProfileCommands
{
    public static IReadOnlyList<Verb> Verbs =>
    [
        new Verb("profile", "Print the active profile, or switch to another", SwitchAsync)
            .MayTake("NAME", "dev, qa, prod, or one that an enabled agent has", Known)
            .Example("profile prod"),
        new Verb("profile list", "List the profiles, and the agents that have each", List).Example("profile list"),
        new Verb("profile show", "Show what a profile makes of each enabled agent", Show)
            .MayTake("NAME", "The active one by default", Known)
            .Example("profile show prod"),
        new Verb("profile validate", "Check that every enabled agent could start with a profile", Validate)
            .MayTake("NAME", "The active one by default", Known)
            .Example("profile validate prod"),
    ];

    private static IEnumerable<EnabledAgent> Agents(Session session) =>
        session.Registry.Read().Agents.Where(agent => !Installation.BuiltInAgents.ContainsKey(agent.Agent));

    private static IEnumerable<string> Known(Session session) =>
        Profiles.Standard.Union(Agents(session).SelectMany(agent => ProfilesOf(session, agent)));

    private static IReadOnlyList<string> ProfilesOf(Session session, EnabledAgent agent)
    {
        try
        {
            return session.Specs.ReadManifest(agent).Profiles;
        }
        catch (InputException)
        {
            return [];
        }
    }

    private static string Chosen(Call call) => call.Optional("NAME") switch
    {
        null => Profiles.Active(call.Workspace),
        var name when Known(call).Contains(name) => name,
        var name => throw new PloinkyException(
            $"There is no profile '{name}'.{NearNames.Hint(name, Known(call))} See 'ploinky profile list'."),
    };

    private static AgentSpecReader ReaderFor(Call call) => new(call.Workspace, call.Installation, call.Settings) { Profile = Chosen(call) };

    private static async Task SwitchAsync(Call call)
    {
        var name = Chosen(call);
        if (call.Optional("NAME") is null)
        {
            call.Out.Show(() => new JsonObject { ["profile"] = name }, () => call.Out.Line(name));
            return;
        }

        Profiles.Activate(call.Workspace, name);
        call.Out.Done($"The profile is {name}");
        await Watch.ApplyAsync(call);
    }

    private static void List(Call call)
    {
        var active = Profiles.Active(call.Workspace);
        var profiles = Known(call).ToDictionary(
            name => name, name => Agents(call).Where(agent => ProfilesOf(call, agent).Contains(name)).Select(agent => agent.Name).ToList());
        call.Out.Show(
            () => new JsonArray(
                [.. profiles.Select(one =>
                    new JsonObject { ["name"] = one.Key, ["active"] = one.Key == active, ["agents"] = Json(one.Value) })]),
            () => call.Out.Table(["PROFILE", "ACTIVE", "AGENTS"], profiles.Select(Cell[] (one) =>
                [one.Key, one.Key == active ? new Cell("yes", Tone.Good) : default, string.Join(", ", one.Value)])));
    }

    private static void Show(Call call)
    {
        var reader = ReaderFor(call);
        var agents = Agents(call).ToDictionary(agent => agent.Name, agent => Describe(reader.ReadManifest(agent)));
        call.Out.Show(
            () => new JsonObject
            {
                ["profile"] = reader.Profile,
                ["agents"] = new JsonObject(agents.Select(agent => KeyValuePair.Create<string, JsonNode?>(
                    agent.Key,
                    new JsonObject(agent.Value.Select(fact => KeyValuePair.Create<string, JsonNode?>(fact.Name, Json(fact.Values))))))),
            },
            () =>
            {
                call.Out.Line($"With the profile {reader.Profile}:\n");
                call.Out.Table(["AGENT", "KEY", "VALUE"], agents.SelectMany(agent =>
                    agent.Value.Select(Cell[] (fact, at) => [at == 0 ? agent.Key : null, fact.Name, string.Join(", ", fact.Values)])));
            });
    }

    /// <summary>Names of variables, and never their values.</summary>
    private static List<(string Name, string[] Values)> Describe(Manifest manifest)
    {
        List<(string Name, string[] Values)> facts =
        [
            ("image", [manifest.Image]),
            ("code", [manifest.CodeIsWritable ? "rw" : "ro"]),
            ("env", [.. manifest.Variables.Select(rule => rule.Name).Distinct()]),
            ("ports", [.. manifest.Ports.Select(port => $"{port.HostAddress}:{port.HostPort}:{port.ContainerPort}")]),
            ("volumes", [.. manifest.Volumes.Select(volume => $"{volume.Source}:{volume.Target}")]),
            ("enable", [.. manifest.Dependencies.Select(dependency => dependency.Name)]),
            .. manifest.Hooks.All.Select(hook => (hook.Name, hook.Commands.ToArray())),
        ];
        return facts.FindAll(fact => fact.Values is not []);
    }

    private static void Validate(Call call)
    {
        var reader = ReaderFor(call);
        foreach (var agent in Agents(call))
        {
            try
            {
                reader.Read(agent);
                call.Out.Done($"{agent.Name} can start with {reader.Profile}");
            }
            catch (PloinkyException e)
            {
                call.Out.Error($"{agent.Name} cannot start with {reader.Profile}. {e.Message}");
                call.ExitCode = 1;
            }
        }
    }

    private static JsonArray Json(IEnumerable<string> words) => [.. words.Select(word => JsonValue.Create(word))];
}

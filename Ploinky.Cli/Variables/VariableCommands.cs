using System.Text.Json.Nodes;
using Ploinky.Cli.Agents;
using Ploinky.Cli.Commands;
using Ploinky.Cli.Lifecycle;
using Ploinky.Cli.Terminal;
using Ploinky.Core;
using Ploinky.Core.Agents;
using Ploinky.Core.Names;
using Ploinky.Core.Workspaces;

namespace Ploinky.Cli.Variables;

internal static class VariableCommands
{
    public static IReadOnlyList<Verb> Verbs =>
    [
        new Verb("var", "Set a workspace variable. Agents that use it are made anew", SetAsync) { IsPrivate = true }
            .Takes("NAME", "Also NAME=VALUE or NAME:VALUE", Names)
            .ThenVerbatim("VALUE", "The value, or '$OTHER' for an alias. Without it, it is asked for or read from standard input")
            .Example("var LOG_LEVEL debug", "var PROD_KEY '$API_KEY'", "var API_KEY < key.txt"),
        new Verb("unset", "Remove a workspace variable", UnsetAsync).Takes("NAME", "The variable", Names).Example("unset LOG_LEVEL"),
        new Verb("vars", "List the workspace's variables", List).Flag("--reveal", "Show their values").Example("vars"),
        new Verb("echo", "Print a variable", Echo)
            .Takes("NAME", "NAME prints NAME=what is stored, and '$NAME' prints the value with aliases followed", Names)
            .Example("echo PROD_KEY", "echo '$PROD_KEY'"),
        new Verb("expose", "Give an agent a variable, by adding it to its manifest", ExposeAsync) { IsPrivate = true }
            .Takes("NAME", "Its name inside the agent", Names)
            .MayTake("VALUE", "'$VARIABLE' or a literal. '$NAME' by default", session => session.AgentNames)
            .MayTake("AGENT", $"{AgentCommands.Reference}. The static agent by default", AgentCommands.AllNames)
            .Example("expose DATABASE_URL '$PROD_DATABASE' hello", "expose API_KEY hello"),
    ];

    private static IEnumerable<string> Names(Session session) => session.Variables.Read().Names;

    private static async Task SetAsync(Call call)
    {
        string[] words = [.. call["NAME"].Split(['=', ':'], 2), .. call.Rest];
        var name = words[0];
        var value = words is [_] ? Prompts.ReadSecret(name) : string.Join(' ', words[1..]);
        if (words is [_] && value is "")
        {
            // Most often an unquoted $OTHER, which the shell has turned into nothing.
            throw new PloinkyException($"No value was given. Put an alias in single quotes, and write {name}= for an empty value.");
        }

        call.Variables.Set(name, value);
        call.Out.Done($"{name} is set");
        if (call.Variables.Read() is var file && file.AliasOf(name) is { } target && file.Raw(target) is null)
        {
            call.Out.Warn($"It is an alias of {target}, which is not set, so it is empty for now.");
        }

        await Watch.ApplyAsync(call);
    }

    private static async Task UnsetAsync(Call call)
    {
        call.Out.Done(call.Variables.Remove(call["NAME"]) ? $"{call["NAME"]} is removed" : throw NotSet(call, call["NAME"]));
        await Watch.ApplyAsync(call);
    }

    private static void List(Call call)
    {
        var file = call.Variables.Read();
        string? Shown(string name) =>
            call.Has("--reveal") || file.Raw(name) is "" ? file.Raw(name) : file.AliasOf(name) is { } target ? $"${target}" : "********";

        call.Out.Show(
            () => new JsonObject(file.Names.Select(name => KeyValuePair.Create<string, JsonNode?>(name, Shown(name)))),
            () => file.Names.ToList().ForEach(name => call.Out.Line($"{name}={Shown(name)}")));
    }

    private static void Echo(Call call)
    {
        var (file, name, resolves) = (call.Variables.Read(), call["NAME"].TrimStart('$'), call["NAME"].StartsWith('$'));
        var value = (resolves ? file.Resolve(name) : file.Raw(name)) ?? throw NotSet(call, name);
        call.Out.Show(
            () => new JsonObject { ["name"] = name, ["value"] = value }, () => call.Out.Line(resolves ? value : $"{name}={value}"));
    }

    private static async Task ExposeAsync(Call call)
    {
        var (name, value, reference) = (call["NAME"], call.Optional("VALUE"), call.Optional("AGENT"));

        // With two words, the second is the agent if there is one of that name.
        if (reference is null
            && AgentCommands.AllNames(call).Concat(call.Catalog.All().Select(agent => $"{agent}")).Contains(value?.Replace(':', '/')))
        {
            (value, reference) = (null, value);
        }

        var registry = call.Registry.Read();
        var wanted = AgentReference.Parse(
            reference ?? registry.StaticAgent ?? throw new PloinkyException($"Name the agent: ploinky expose {name} VALUE AGENT."));
        wanted = registry.Find(wanted) is { } enabled ? new(enabled.Repo, enabled.Agent) : wanted;
        var agent = call.Catalog.Find(wanted) ?? throw call.Catalog.NotFound(wanted);
        if (agent.Folder is null || Installation.IsBundled(call.Workspace, agent.Repo))
        {
            throw new PloinkyException($"{agent.Name} comes with Ploinky, and its manifest is not changed. Name an agent of your own.");
        }

        value ??= $"${name}";
        AgentFolder.Expose(call.Workspace, agent.Folder, name, value, call.FileLimit);
        call.Out.Done($"{name} is exposed to {agent}");
        if (value is ['$', _, ..] && call.Variables.Read().Raw(value[1..]) is null)
        {
            call.Out.Warn($"{value[1..]} is not set, so it is empty for now. Run 'ploinky var {value[1..]} VALUE'.");
        }

        await Watch.ApplyAsync(call);
    }

    private static PloinkyException NotSet(Call call, string name) => new($"{name} is not set.{NearNames.Hint(name, Names(call))}");
}

using System.Text.Json.Nodes;
using Ploinky.Cli.Client;
using Ploinky.Cli.Commands;
using Ploinky.Cli.Lifecycle;
using Ploinky.Cli.Terminal;
using Ploinky.Core;
using Ploinky.Servers.Adding;
using Ploinky.Servers.Groups;

namespace Ploinky.Cli.Servers;

internal static class ServerCommands
{
    public static IReadOnlyList<Verb> Verbs =>
    [
        Selection.WithFlags(new Verb("rm", "Remove MCP servers, or disable agents", RemoveAsync))
            .MayTakeMany("NAME", "The workloads", session => session.WorkloadNames)
            .Example("rm time", "rm --group research"),
        ExportCommand.Verb,
        new Verb("group create", "Create a group", CreateGroup).Takes("NAME", "The group").Example("group create research"),
        new Verb("group list", "List the groups", ListGroups).Alias("ls").Example("group list"),
        new Verb("group rm", "Remove a group. Its servers move to the default one", RemoveGroupAsync)
            .Takes("NAME", "The group", session => new GroupStore(session.Workspace).List().Select(group => group.Name))
            .Flag("--with-workloads", "Remove its servers too")
            .Example("group rm research --with-workloads"),
    ];

    private static Task RemoveAsync(Call call) =>
        RemoveAsync(call, Selection.Of(call) ?? throw new PloinkyException("Name the workloads, or give --group or --all."));

    private static async Task RemoveAsync(Call call, List<string> names)
    {
        if (names is [])
        {
            return;
        }

        if (call.FindRouter() is { } router)
        {
            var body = new JsonObject { ["names"] = new JsonArray([.. names]) };
            await router.JsonAsync(HttpMethod.Post, $"{RouterApi.Workloads}/delete", body, call.Cancellation);
        }
        else
        {
            names.ForEach(name => Removal.Remove(call.Workspace, name));
            await StopCommands.RemoveContainersAsync(call, names.Contains);
            ClientSetupCommands.SetupFor(call).Sync().ForEach(call.Out.Warn);
        }

        names.ForEach(name => call.Out.Done($"{name} is removed"));
    }

    private static void CreateGroup(Call call)
    {
        new GroupStore(call.Workspace).Create(call["NAME"]);
        call.Out.Done($"The group {call["NAME"]} is created");
    }

    private static void ListGroups(Call call)
    {
        var groups = new GroupStore(call.Workspace).List().ConvertAll(group => (group, Members: Selection.MembersOf(call, group.Name)));
        call.Out.Show(
            () => new JsonArray([.. groups.Select(one => new JsonObject
            {
                ["name"] = one.group.Name,
                ["registered_clients"] = new JsonArray([.. one.group.RegisteredClients]),
                ["workloads"] = new JsonArray([.. one.Members]),
            })]),
            () => call.Out.Table(["NAME", "CLIENTS", "WORKLOADS"], groups.Select(Cell[] (one) =>
                [one.group.Name, string.Join(", ", one.group.RegisteredClients), string.Join(", ", one.Members)])));
    }

    private static async Task RemoveGroupAsync(Call call)
    {
        var groups = new GroupStore(call.Workspace);
        var members = groups.MembersOfRemovable(call["NAME"]).Select(server => server.Name).ToList();
        groups.Remove(call["NAME"]);
        await RemoveAsync(call, call.Has("--with-workloads") ? members : []);
        await Watch.ApplyAsync(call);
        ClientSetupCommands.SetupFor(call).Sync().ForEach(call.Out.Warn);
        call.Out.Done($"The group {call["NAME"]} is removed");
    }
}

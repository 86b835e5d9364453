using Ploinky.Cli.Commands;
using Ploinky.Core;
using Ploinky.Core.Servers;
using Ploinky.Servers.Groups;

namespace Ploinky.Cli.Servers;

/// <summary>The workloads that a command is for: by name, by group, or all.</summary>
internal static class Selection
{
    public static Verb WithFlags(Verb verb) =>
        verb.Option("--group", "GROUP", "Every workload of this group").Flag("--all", "Every workload");

    /// <summary>Null if the command line chooses none.</summary>
    public static List<string>? Of(Call call) => (call.All("NAME"), call.Optional("--group"), call.Has("--all")) switch
    {
        ([], null, false) => null,
        (var names, null, false) => [.. names.Select(call.WorkloadName).Distinct()],
        ([], { } group, false) => MembersOf(call, group),
        ([], null, true) => [.. call.WorkloadNames.Except(Core.Workspaces.Installation.BuiltInAgents.Keys)],
        _ => throw new PloinkyException("Give only one of NAME, --group and --all."),
    };

    public static List<string> MembersOf(Call call, string group) =>
    [
        .. new GroupStore(call.Workspace).Get(group).Name == RunConfig.DefaultGroup
            ? call.AgentNames.Except(Core.Workspaces.Installation.BuiltInAgents.Keys)
            : [],
        .. call.Servers.ReadAll().Where(server => (server.Config?.Group ?? RunConfig.DefaultGroup) == group).Select(server => server.Name),
    ];
}

using System.Text.Json.Nodes;
using Ploinky.Cli.Commands;
using Ploinky.Cli.Hosting;
using Ploinky.Cli.Terminal;
using Ploinky.Servers.Clients;

namespace Ploinky.Cli.Servers;

/// <summary>Tells MCP clients, such as editors, of the workloads.</summary>
internal static class ClientSetupCommands
{
    public static IReadOnlyList<Verb> Verbs =>
    [
        ForClient("client register", "Keep a client's configuration up to date with a group's workloads", Register),
        ForClient("client remove", "Take Ploinky's entries out of a client's configuration", Remove),
    ];

    /// <summary>It writes the address that the Router has now, or will have.</summary>
    public static ClientSetup SetupFor(Call call)
    {
        var router = call.FindRouter()?.Url ?? new Daemon(call).Gateway().Url;
        return new(call.Workspace, name => name switch
        {
            "PLOINKY_PORT" => $"{router.Port}",
            _ => call.Settings(name),
        });
    }

    public static void ShowStatus(Call call)
    {
        var clients = SetupFor(call).List();
        call.Out.Show(
            () => new JsonArray([.. clients.Select(one => new JsonObject
            {
                ["client_type"] = one.App.Name,
                ["installed"] = one.App.IsInstalled,
                ["registered"] = one.Groups.Count > 0,
                ["groups"] = new JsonArray([.. one.Groups]),
            })]),
            () => call.Out.Table(["CLIENT", "INSTALLED", "GROUPS", "FILE"], clients.Select(Cell[] (one) =>
                [one.App.Name, one.App.IsInstalled ? "yes" : "no", string.Join(", ", one.Groups), one.App.File])));
    }

    private static Verb ForClient(string path, string description, Action<Call> run) => new Verb(path, description, run)
        .Takes("CLIENT", "Such as claude-code or vscode", session => ClientApp.All(session.Settings).Select(app => app.Name))
        .Repeatable("--group", "GROUP", "Only for this group")
        .Example($"{path} cursor");

    private static void Register(Call call)
    {
        SetupFor(call).Register(call["CLIENT"], call.All("--group")).ForEach(call.Out.Warn);
        call.Out.Done($"{call["CLIENT"]} is registered");
    }

    private static void Remove(Call call)
    {
        SetupFor(call).Unregister(call["CLIENT"], call.All("--group")).ForEach(call.Out.Warn);
        call.Out.Done($"{call["CLIENT"]} is no longer registered");
    }
}

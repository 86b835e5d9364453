using System.Text.Json.Nodes;
using Ploinky.Cli.Client;
using Ploinky.Cli.Commands;
using Ploinky.Cli.Terminal;
using Ploinky.Core;
using Ploinky.Core.Names;
using Ploinky.Core.Workspaces;
using Ploinky.Servers.Virtual;

namespace Ploinky.Cli.Virtual;

internal static class VirtualCommands
{
    private const string FileMeaning = "VirtualMCPServer resources or a plain configuration, in YAML or JSON";

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    public static IReadOnlyList<Verb> Verbs =>
    [
        new Verb("vmcp serve", "Serve the virtual servers that a file defines, or update them", ServeAsync)
            .MayTake("FILE", FileMeaning).Option("--config -c", "FILE", "The same, as an option")
            .Example("vmcp serve team.yaml"),
        new Verb("vmcp validate", "Check such a file, and change nothing", Validate)
            .MayTake("FILE", FileMeaning).Option("--config -c", "FILE", "The same, as an option")
            .Example("vmcp validate team.yaml"),
        new Verb("vmcp list", "List the virtual servers, and what is wrong with each", ListAsync).Example("vmcp list"),
        new Verb("vmcp rm", "Remove a virtual server. Its group stays", RemoveAsync)
            .Takes("NAME", "The virtual server", session => StoreOf(session).ReadAll().SelectMany(VirtualStore.NamesIn))
            .Example("vmcp rm team"),
    ];

    private static VirtualStore StoreOf(Session session) => new(session.Workspace, session.FileLimit);

    private static VirtualFile Given(Call call) => VirtualFile.Read(
        call.Optional("FILE") ?? call.Optional("--config") ?? throw new PloinkyException("Name the FILE that defines the virtual server."),
        call.FileLimit);

    private static bool IsWorkload(Session session, string name) =>
        session.WorkloadNames.Concat(Installation.BuiltInAgents.Keys).Contains(name);

    private static void Validate(Call call)
    {
        foreach (var server in Given(call).Servers)
        {
            var workflows = server.Workflows is [] ? "" : $", with {string.Join(", ", server.Workflows.Select(workflow => workflow.Name))}";
            var rule = server.Naming.Rule.ToString().ToLowerInvariant();
            call.Out.Done($"{server.Name} is valid: the group {server.Group} by {rule}{workflows}");
        }
    }

    private static async Task ServeAsync(Call call)
    {
        var source = Given(call);
        if (source.Servers.FirstOrDefault(server => IsWorkload(call, server.Name)) is { } taken)
        {
            throw new NameTakenException("workload", taken.Name, "Give the virtual server another name.");
        }

        var (files, undo) = StoreOf(call).Add(source);
        if (call.FindRouter() is not { } router)
        {
            files.ForEach(file => call.Out.Done($"{file.Servers[0].Name} will be served once you run 'ploinky start'"));
            return;
        }

        try
        {
            await router.OrderAsync("reconcile", call.Cancellation);
            foreach (var file in files)
            {
                await AwaitVersionAsync(call, router, file.Servers[0].Name, version => version == file.Revision);
                (await DoubtsAsync(call, router, file.Servers[0].Name)).ForEach(call.Out.Warn);
            }
        }
        catch (PloinkyException e)
        {
            undo();
            await router.OrderAsync("reconcile", CancellationToken.None);
            throw new PloinkyException($"{e.Message} Nothing was changed.", e);
        }

        files.ForEach(file => call.Out.Done($"{file.Servers[0].Name} is served at {router.Url}mcps/{file.Servers[0].Name}/mcp"));
    }

    private static async Task RemoveAsync(Call call)
    {
        var (store, name) = (StoreOf(call), call["NAME"]);
        var revision = store.ReadAll().Find(file => VirtualStore.NamesIn(file).Contains(name))?.Revision;
        store.Remove(name);
        if (call.FindRouter() is { } router)
        {
            await router.OrderAsync("reconcile", call.Cancellation);
            await AwaitVersionAsync(call, router, name, version => version != revision);
        }

        call.Out.Done($"Removed {name}");
    }

    private static async Task ListAsync(Call call)
    {
        var router = call.FindRouter();
        List<(string Name, string? Group, string File, List<string> Problems)> rows = [];
        foreach (var file in StoreOf(call).ReadAll())
        {
            foreach (var name in VirtualStore.NamesIn(file))
            {
                var server = file.Servers.FirstOrDefault(one => one.Name == name);
                List<string> problems = file.Fault is null ? []
                    : [server is null ? file.Fault : $"{file.Fault} The earlier definition is in force."];
                try
                {
                    problems.AddRange(IsWorkload(call, name) || rows.Exists(row => row.Name == name) ? ["Its name is taken."]
                        : router is null || server is null ? []
                        : await DoubtsAsync(call, router, name));
                }
                catch (PloinkyException e)
                {
                    problems.Add(e.Message);
                }

                rows.Add((name, server?.Group, file.Path, problems));
            }
        }

        call.Out.Show(
            () => new JsonArray([.. rows.Select(row => new JsonObject
            {
                ["name"] = row.Name,
                ["group"] = row.Group,
                ["file"] = row.File,
                ["problems"] = new JsonArray([.. row.Problems]),
            })]),
            () => call.Out.Table(["NAME", "GROUP", "FILE", "PROBLEMS"], rows.Select(Cell[] (row) =>
                [row.Name, row.Group, Path.GetFileName(row.File), new(string.Join(' ', row.Problems), Tone.Bad)])));
    }

    /// <summary>What is amiss with the members or the definition, and does not make the definition invalid.</summary>
    /// <exception cref="PloinkyException">The definition cannot work with the tools that the members have.</exception>
    private static async Task<List<string>> DoubtsAsync(Call call, RouterApi router, string name)
    {
        var reply = await AskAsync(call, router, name, "tools/list");
        return (string?)reply?["error"]?["message"] is not { } failure
            ? [.. reply?["result"]?["_meta"]?["router"]?["errors"]?.AsArray().Select(error => (string)error!["error"]!) ?? []]
            : (string?)reply["error"]!["data"]?["reason"] == "misconfigured" ? throw new PloinkyException(failure)
            : [failure];
    }

    /// <summary>The Router hears of a change a moment late. A server's version tells which definition it has.</summary>
    private static async Task AwaitVersionAsync(Call call, RouterApi router, string name, Func<string?, bool> isWanted)
    {
        for (var started = TimeProvider.System.GetTimestamp(); TimeProvider.System.GetElapsedTime(started) < Patience;)
        {
            if (isWanted((string?)(await AskAsync(call, router, name, "initialize"))?["result"]?["serverInfo"]?["version"]))
            {
                return;
            }

            await Task.Delay(100, call.Cancellation);
        }

        throw new PloinkyException($"The Router has not taken up the change to '{name}'. See 'ploinky logs'.");
    }

    /// <summary>The whole reply, or null if the Router does not know the name.</summary>
    private static async Task<JsonNode?> AskAsync(Call call, RouterApi router, string name, string method)
    {
        try
        {
            var request = new JsonObject { ["jsonrpc"] = "2.0", ["id"] = 1, ["method"] = method, ["params"] = new JsonObject() };
            return await router.JsonAsync(HttpMethod.Post, $"mcps/{name}/mcp", request, call.Cancellation);
        }
        catch (PloinkyException)
        {
            return null;
        }
    }
}

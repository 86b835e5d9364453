using System.Text.Json.Nodes;
using Ploinky.Cli.Commands;
using Ploinky.Cli.Terminal;
using Ploinky.Servers.Registries;

namespace Ploinky.Cli.Servers;

internal static class RegistryCommands
{
    private const string Source = "A file, a URL of one, a git repo, or the address of an MCP Registry API";

    public static IReadOnlyList<Verb> Verbs =>
    [
        Formats.WithFlag(new Verb("search", "Search the registries", With(ListAsync)))
            .Takes("TEXT", "Part of a name, description, tag or tool").Example("search git"),
        Formats.WithFlag(new Verb("registry list", "List the servers that can be run by name", With(ListAsync))).Alias("ls")
            .Example("registry list"),
        Formats.WithFlag(new Verb("registry info", "Show what a server is and needs", With(InfoAsync)))
            .Takes("NAME", "The server").Example("registry info github"),
        new Verb("registry add", "Add or replace a registry", With((call, catalog) => SetAsync(call, catalog, call["NAME"])))
            .Takes("NAME", "The registry").Takes("SOURCE", Source).Example("registry add team ./registry.json"),
        new Verb("registry rm", "Remove a registry", With((call, catalog) => RemoveAsync(call, catalog, call["NAME"])))
            .Takes("NAME", "The registry").Example("registry rm team"),
        new Verb("registry sources", "List the registries", With(SourcesAsync)).Example("registry sources"),
        new Verb("registry sync", "Fetch the registries again", With(SyncAsync)).Example("registry sync"),
        new Verb("config set-registry", "Replace the default registry", With((call, catalog) => SetAsync(call, catalog, Catalog.Default)))
            .Takes("SOURCE", Source).Example("config set-registry https://registry.example.com"),
        new Verb("config unset-registry", "Use the built-in one", With((call, catalog) => RemoveAsync(call, catalog, Catalog.Default)))
            .Example("config unset-registry"),
    ];

    private static Func<Call, Task> With(Func<Call, Catalog, Task> run) => async call =>
    {
        await using var catalog = new Catalog(call.Workspace, name => call.Settings(name.Replace(":", "__")), TimeProvider.System);
        await run(call, catalog);
    };

    private static async Task ListAsync(Call call, Catalog catalog)
    {
        var found = await catalog.QueryAsync(new(Text: call.Optional("TEXT")), call.Cancellation);
        call.Out.Show(
            () => new JsonArray([.. found.Select(listing => listing.Server.Entry)]),
            () => call.Out.Table(["NAME", "TYPE", "REGISTRY", "DESCRIPTION"], found.Select(Cell[] (one) =>
                [one.Server.Name, one.Server.IsRemote ? "remote" : "container", one.Registry, $"{one.Server.Entry["description"]}"])));
    }

    private static async Task InfoAsync(Call call, Catalog catalog)
    {
        static string Input(JsonNode? input) =>
            $"{input!["name"]}{($"{input["required"]}" == "true" ? " (required)" : "")}  {input["description"]}".TrimEnd();

        var entry = (await catalog.RequireAsync(call["NAME"], null, "", call.Cancellation)).Entry;
        var lines =
            from member in entry
            where member.Key is not ("provenance" or "metadata" or "custom_metadata" or "tool_definitions" or "overview")
            select $"{member.Key}:" + member.Value switch
            {
                JsonArray inputs when inputs.All(input => input is JsonObject) => string.Concat(inputs.Select(one => $"\n  {Input(one)}")),
                JsonArray words => $" {string.Join(", ", words)}",
                JsonObject nested => $" {nested.ToJsonString()}",
                var text => $" {text}",
            };
        call.Out.Show(() => entry, () => lines.Select(Output.Harmless).ToList().ForEach(call.Out.Line));
    }

    private static async Task SetAsync(Call call, Catalog catalog, string name)
    {
        var content = await catalog.SetAsync(name, RegistrySource.Guess(call["SOURCE"]), call.Cancellation);
        content.Skipped.ToList().ForEach(why => call.Out.Warn($"An entry is left out. {why}"));
        call.Out.Done($"The registry {name} is set. Servers in it: {content.Servers.Count(server => server.IsLatest)}");
    }

    private static async Task RemoveAsync(Call call, Catalog catalog, string name)
    {
        await catalog.RemoveAsync(name, call.Cancellation);
        call.Out.Done(name == Catalog.Default ? "The default registry is the built-in one" : $"The registry {name} is removed");
    }

    private static async Task SyncAsync(Call call, Catalog catalog)
    {
        await catalog.SyncAsync(TimeSpan.Zero, call.Cancellation);
        await SourcesAsync(call, catalog);
        call.ExitCode = (await catalog.ListAsync(call.Cancellation)).Any(registry => registry.Error is not null) ? 1 : 0;
    }

    private static async Task SourcesAsync(Call call, Catalog catalog)
    {
        var registries = await catalog.ListAsync(call.Cancellation);
        call.Out.Show(
            () => new JsonArray([.. registries.Select(one => new JsonObject
            {
                ["name"] = one.Name,
                ["type"] = one.Source.Type,
                ["source"] = one.Source.Shown,
                ["server_count"] = one.ServerCount,
                ["last_updated"] = one.SyncedAt.UtcDateTime,
                ["error"] = one.Error,
            })]),
            () => call.Out.Table(["NAME", "TYPE", "SERVERS", "FETCHED", "SOURCE"], registries.Select(Cell[] (one) =>
                [one.Name, one.Source.Type, $"{one.ServerCount}", $"{one.SyncedAt.ToLocalTime():yyyy-MM-dd HH:mm}", one.Source.Shown])));
        registries.Where(one => one.Error is not null).ToList().ForEach(one => call.Out.Warn($"{one.Name} is out of date. {one.Error}"));
    }
}

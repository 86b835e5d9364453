using System.Text.Json.Nodes;
using Ploinky.Cli.Commands;
using Ploinky.Cli.Terminal;
using Ploinky.Core;
using Ploinky.Core.Files;

namespace Ploinky.Cli.Servers;

internal static class McpCommands
{
    private const string Server = "--server";

    private static readonly string[] Kinds = ["tools", "resources", "prompts"];

    public static IReadOnlyList<Verb> Verbs =>
    [
        Formats.WithFlag(new Verb("mcp list", "List what a workload offers, or what all do", ListAsync))
            .MayTake("KIND", "tools, resources or prompts. All three by default", _ => Kinds)
            .Option(Server, "NAME", "A workload")
            .Example("mcp list tools --server time"),
        Formats.WithFlag(new Verb("mcp call", "Call a tool, and print its text", CallAsync))
            .Takes("TOOL", "The tool")
            .Option(Server, "NAME", "Its workload")
            .Option("--args", "JSON", "Its arguments, as an object")
            .Option("--args-file", "FILE", "A file that holds them")
            .Example("""mcp call echo --server demo --args '{"message":"Hello"}'"""),
    ];

    /// <summary>The workload with that name or that URL, or null for all together.</summary>
    private static async Task<string?> WorkloadAsync(Call call) => call.Optional(Server) switch
    {
        null => null,
        var url when url.Contains("://", StringComparison.Ordinal) =>
            (await call.Router().WorkloadsAsync(call.Cancellation)).FirstOrDefault(one => $"{one.Url}" == url.Split('#')[0])?.Name
            ?? throw new PloinkyException($"No workload is at {url}. Add it with 'ploinky run {url}'."),
        var name => call.WorkloadName(name),
    };

    private static async Task ListAsync(Call call)
    {
        var kinds = call.Optional("KIND") is not { } only ? Kinds
            : Kinds.Contains(only) ? [only]
            : throw new PloinkyException($"KIND must be tools, resources or prompts, not '{only}'.");
        var (router, workload) = (call.Router(), await WorkloadAsync(call));
        var hello = new JsonObject { ["protocolVersion"] = "2025-11-25", ["capabilities"] = new JsonObject() };
        var offered = (await router.McpAsync(workload, "initialize", hello, call.Cancellation))["capabilities"];
        var lists = new JsonObject();
        foreach (var kind in kinds)
        {
            var items = new JsonArray();
            HashSet<string?> cursors = [];
            for (string? cursor = null; offered?[kind] is not null && cursors.Add(cursor);)
            {
                JsonObject parameters = cursor is null ? [] : new() { ["cursor"] = cursor };
                var page = await router.McpAsync(workload, $"{kind}/list", parameters, call.Cancellation);
                page[kind]?.AsArray().ToList().ForEach(item => items.Add(item?.DeepClone()));
                cursor = page["nextCursor"]?.ToString();
            }

            lists[kind] = items;
        }

        var rows = from list in lists
                   from item in list.Value!.AsArray()
                   select (Cell[])[list.Key[..^1], $"{item!["uri"] ?? item["name"]}", $"{item["description"]}"];
        call.Out.Show(() => lists, () => call.Out.Table(["KIND", "NAME", "DESCRIPTION"], rows));
    }

    private static async Task CallAsync(Call call)
    {
        var given = call.Optional("--args-file") is { } file
            ? ConfigFile.Read(file, Core.Configuration.Limit.Message)
            : ConfigFile.Parse(call.Optional("--args") ?? "{}", "--args");
        var arguments = given.ToJson() as JsonObject ?? throw new PloinkyException("The arguments must be a JSON object.");
        var request = new JsonObject { ["name"] = call["TOOL"], ["arguments"] = arguments };
        var result = await call.Router().McpAsync(await WorkloadAsync(call), "tools/call", request, call.Cancellation);
        var texts = (result["content"] as JsonArray ?? []).Select(item => item?["text"]?.ToString() ?? $"[{item?["type"]}]");

        call.ExitCode = $"{result["isError"]}" == "true" ? 1 : 0;
        call.Out.Show(
            () => result, () => texts.ToList().ForEach(text => call.Out.Line(Console.IsOutputRedirected ? text : Output.Harmless(text))));
    }
}

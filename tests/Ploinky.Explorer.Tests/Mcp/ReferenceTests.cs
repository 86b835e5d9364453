using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using ModelContextProtocol.Client;

namespace Ploinky.Explorer.Tests.Mcp;

/// <summary>
/// Sends the same calls to Explorer and to the reference server, each with its own copy of one tree, and compares the replies and then
/// the trees. Where they are meant to differ, docs/explorer.md says so and a test here holds both to it.
/// </summary>
public sealed partial class ReferenceTests : IAsyncLifetime
{
    private static readonly string[] Lines = [.. Enumerable.Range(1, 40).Select(i => $"line {i}.")];

    private readonly TestWorkspace _ours = new();
    private readonly TestWorkspace _theirs = new();
    private ExplorerServer? _explorer;
    private McpClient? _reference;

    public async ValueTask InitializeAsync()
    {
        var package = Requires.NodePackage("@modelcontextprotocol/server-filesystem");
        foreach (var workspace in new[] { _ours, _theirs })
        {
            workspace.Write("long.txt", string.Join('\n', Lines));
            workspace.Write("closed.txt", "a\nb\nc\n");
            workspace.Write("crlf.txt", "a\r\nb\r\n");
            workspace.Write("Empty.txt", "");
            workspace.Write("run.sh", "#!/bin/sh\n    if a; then\n    b\n    fi\n");
            workspace.Write("src/a.py", "print('界 😀')\n");
            workspace.Write("src/deep/.b.py", new string('x', 1536));
            workspace.Write("src/deep/c é.md", "```js\ncode\n```\n" + new string('y', 1_200_000));
            Array.ForEach(["p.PNG", "p.jpg", "p.svg", "s.mp3", "s.flac", "x é.bin"], name => workspace.Write($"media/{name}", name));
            File.CreateSymbolicLink(workspace.PathOf("link"), "closed.txt");
            File.CreateSymbolicLink(workspace.PathOf("away"), workspace.Write("../outside.txt", ""));
        }

        var starting = (_explorer = new(_ours)).StartAsync();
        _reference = await McpClient.CreateAsync(
            new StdioClientTransport(
                new() { Command = "node", Arguments = [$"{package}/dist/index.js", _theirs.Root], ShutdownTimeout = TimeSpan.Zero }),
            new() { ProtocolVersion = "2025-06-18" });
        await starting;
    }

    [Fact]
    public async Task The_shared_tools_give_the_same_results_and_leave_the_same_files()
    {
        // One call a line. '@' is the root.
        var calls = File.ReadAllLines(Checkout.PathOf("tests/Ploinky.Explorer.Tests/Mcp/shared-calls.txt"))
            .Select(line => line.Split(' ', 2)).ToList();
        foreach (var call in calls)
        {
            var (ours, theirs) = await BothAsync(call[0], call[1]);
            Assert.True(ours == theirs, $"{call[0]} {call[1]}\nExplorer:\n{ours}\nReference:\n{theirs}");
        }

        Assert.Equal(Snapshot(_theirs), Snapshot(_ours));
        Assert.Equal(
            (await _reference!.ListToolsAsync()).Select(tool => tool.Name).Order(), calls.Select(call => call[0]).Distinct().Order());
    }

    [Fact]
    public async Task The_documented_differences_are_real()
    {
        Assert.Equal(("b\nc", "c\n"), await BothAsync("read_text_file", """{"path":"closed.txt","tail":2}"""));
        Assert.Equal(("a", "a\r"), await BothAsync("read_text_file", """{"path":"crlf.txt","head":1}"""));
        Assert.Equal(
            ("@/src/a.py\n@/src/deep/.b.py", "No matches found"), await BothAsync("search_files", """{"path":"@","pattern":"*.py"}"""));
        Assert.Equal(
            ("Successfully wrote to @/n", "Successfully wrote to n"), await BothAsync("write_file", """{"path":"n","content":""}"""));

        var (ours, theirs) = await BothAsync("read_text_file", """{"path":"/closed.txt"}""");
        Assert.Equal("a\nb\nc\n", ours);
        Assert.StartsWith("failed: Access denied", theirs);

        await BothAsync("edit_file", """{"path":"crlf.txt","edits":[{"oldText":"a","newText":"x"}]}""");
        Assert.Equal(("x\r\nb\r\n", "x\nb\n"), await BothAsync("read_text_file", """{"path":"crlf.txt"}"""));

        await BothAsync("move_file", """{"source":"link","destination":"renamed"}""");
        Assert.Equal((true, false), (File.Exists(_ours.PathOf("closed.txt")), File.Exists(_theirs.PathOf("closed.txt"))));
    }

    public async ValueTask DisposeAsync()
    {
        await (_reference?.DisposeAsync() ?? ValueTask.CompletedTask);
        await (_explorer?.DisposeAsync() ?? ValueTask.CompletedTask);
        _ours.Dispose();
        _theirs.Dispose();
    }

    private async Task<(string Ours, string Theirs)> BothAsync(string tool, string arguments)
    {
        var ours = await _explorer!.Mcp.CallAsync(tool, JsonNode.Parse(arguments.Replace("@", _ours.Root)));
        var theirs = await _reference!.CallToolAsync(
            tool, JsonSerializer.Deserialize<Dictionary<string, object?>>(arguments.Replace("@", _theirs.Root)));
        return (
            Essence(ours, _ours),
            Essence(JsonSerializer.SerializeToNode(theirs, ModelContextProtocol.McpJsonUtilities.DefaultOptions)!, _theirs));
    }

    /// <summary>A result without what must differ: the root, the times of day, the prefix of errors and the wording of a refusal.</summary>
    private static string Essence(JsonNode result, TestWorkspace workspace)
    {
        var block = Assert.Single(result["content"]!.AsArray())!;
        var text = Time().Replace(((string?)block["text"] ?? Flatten(block)).Replace(workspace.Root, "@"), "TIME");
        return (bool?)result["isError"] == true ? "failed: " + Wording().Replace(text, "") : text;

        static string Flatten(JsonNode? node) =>
            node is JsonObject members
                ? string.Join(' ', members.OrderBy(m => m.Key).Select(m => $"{m.Key}={Flatten(m.Value)}"))
                : $"{node}";
    }

    private static List<string> Snapshot(TestWorkspace workspace) =>
    [
        .. from path in Directory.GetFileSystemEntries(workspace.Root, "*", SearchOption.AllDirectories).Order(StringComparer.Ordinal)
           where !workspace.Layout.IsPrivate(path)
           select $"{path[workspace.Root.Length..]} {File.GetUnixFileMode(path)} {(File.Exists(path) ? File.ReadAllText(path) : "")}",
    ];

    [GeneratedRegex(@"\w{3} \w{3} \d\d \d{4} \d\d:\d\d:\d\d GMT[+-]\d{4} \([^)]+\)")]
    private static partial Regex Time();

    [GeneratedRegex("^Error: |(?<=Access denied).*|(?<=EISDIR: illegal operation on a directory, read).*")]
    private static partial Regex Wording();
}

using System.Net;
using System.Text.Json;
using ModelContextProtocol.Client;
using ModelContextProtocol.Protocol;
using Ploinky.Core.Network;

namespace Ploinky.Explorer.Tests.Mcp;

public sealed class ProtocolTests(SharedExplorer shared) : ExplorerTest(shared)
{
    [Fact]
    public async Task Every_tool_has_an_object_schema_with_its_properties_and_says_what_it_may_do()
    {
        var tools = (await Server.Mcp.ResultAsync("tools/list"))["tools"]!.AsArray();

        Assert.All(tools, tool => Assert.Equal("object", (string?)tool!["inputSchema"]!["type"]));
        Assert.All(
            tools.SelectMany(tool => tool!["inputSchema"]!["properties"]!.AsObject()),
            property => Assert.Equal(JsonValueKind.String, property.Value!["type"]!.GetValueKind()));
        Assert.Equal(
            """
            collect_ide_plugins(details) reads
            copy_file(source destination overwrite) destroys
            create_directory(path) adds
            create_download_link(path) reads
            create_upload_link(path overwrite) destroys
            delete_directory(path) destroys
            delete_file(path) destroys
            directory_tree(path excludePatterns maxDepth maxNodes) reads
            edit_file(path edits dryRun encoding) destroys
            get_file_info(path) reads
            list_allowed_directories() reads
            list_directory(path) reads
            list_directory_detailed(path) reads
            list_directory_with_sizes(path sortBy) reads
            move_file(source destination overwrite) destroys
            open_text_file(path encoding) reads
            read_file(path head tail encoding) reads
            read_media_file(path) reads
            read_multiple_files(paths) reads
            read_text_file(path head tail encoding) reads
            replace_text(query replaceWith path caseSensitive useRegex wholeWord selectedMatchIds dryRun maxResults excludePatterns) destroys
            save_text_file(path content version encoding) destroys
            search_files(path pattern excludePatterns maxResults) reads
            search_text(query path paths caseSensitive useRegex wholeWord maxResults excludePatterns) reads
            write_binary_file(path content encoding) destroys
            write_file(path content encoding) destroys
            """.Split('\n'),
            (from tool in tools
             let arguments = string.Join(' ', tool["inputSchema"]!["properties"]!.AsObject().Select(property => property.Key))
             let effect = ((bool)tool["annotations"]!["readOnlyHint"]!, (bool)tool["annotations"]!["destructiveHint"]!) switch
             {
                 (true, false) => "reads",
                 (false, false) => "adds",
                 (false, true) => "destroys",
                 _ => "contradicts itself",
             }
             select $"{tool["name"]}({arguments}) {effect}").Order(StringComparer.Ordinal));
    }

    [Theory]
    [InlineData("read_text_file", """{}""", "path")]
    [InlineData("read_text_file", """{"path":null}""", "path")]
    [InlineData("read_text_file", """{"path":7}""", "path: ")]
    [InlineData("read_text_file", """{"path":"a","head":-1}""", "head: ")]
    [InlineData("read_text_file", """{"path":"a","tail":1.5}""", "tail: ")]
    [InlineData("read_text_file", """{"path":"a","tail":99999999999}""", "tail: ")]
    [InlineData("read_multiple_files", """{"paths":[]}""", "paths: ")]
    [InlineData("read_multiple_files", """{"paths":[null]}""", "paths/0: ")]
    [InlineData("edit_file", """{"path":"a","edits":[{"oldText":"x"}]}""", "newText")]
    [InlineData("edit_file", """{"path":"a","edits":[{"oldText":"x","newText":null}]}""", "edits/0/newText: ")]
    [InlineData("edit_file", """{"path":"a","edits":[null]}""", "edits/0: ")]
    [InlineData("list_directory_with_sizes", """{"path":"/","sortBy":"age"}""", "sortBy: ")]
    [InlineData("search_text", """{"query":""}""", "query: ")]
    [InlineData("write_file", """{"path":"a","content":"\ud83d"}""", "surrogate")]
    public async Task Bad_arguments_are_named(string tool, string arguments, string expected)
    {
        var text = await CallRawAsync(tool, arguments);

        Assert.StartsWith($"Error: Invalid arguments for {tool}: ", text);
        Assert.Contains(expected, text);
    }

    [Theory]
    [InlineData(""" "head":1, "tail":null, "encoding":null """)]
    [InlineData(""" "head":1.0 """)]
    [InlineData(""" "head":1, "tail":0, "unknown":true """)]
    public async Task Arguments_as_models_write_them_are_taken(string rest) =>
        Assert.Equal("a", await CallRawAsync("read_text_file", $$"""{"path":"{{Write("a.txt", "a\nb\n")}}",{{rest}}}"""));

    [Theory]
    [InlineData("2025-06-18")]
    [InlineData("2026-07-28")]
    public async Task The_official_client_gets_the_same_results_in_either_era_of_the_protocol(string revision)
    {
        var headers = new Dictionary<string, string> { [InternalHeaders.Key] = Deployment.ServiceKey };
        await using var client = await McpClient.CreateAsync(
            new HttpClientTransport(new() { Endpoint = new(Server.Url, "/mcp"), AdditionalHeaders = headers }),
            new() { ProtocolVersion = revision });
        var arguments = new Dictionary<string, object?> { ["path"] = Write("a.png", "<é\"\u2028😀>") };

        var text = await client.CallToolAsync("read_text_file", arguments);
        var image = await client.CallToolAsync("read_media_file", arguments);

        Assert.Equal(Read("a.png"), Assert.IsType<TextContentBlock>(Assert.Single(text.Content)).Text);
        Assert.Equal(File.ReadAllBytes(At("a.png")), Assert.IsType<ImageContentBlock>(Assert.Single(image.Content)).DecodedData.ToArray());
        Assert.True((await client.CallToolAsync("list_directory", arguments)).IsError);
    }

    [Theory]
    [InlineData("""{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":""")]
    [InlineData("""{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":7}}""")]
    [InlineData("""{"jsonrpc":"2.0","id":1,"method":"tools/call"}""")]
    public async Task A_malformed_call_is_a_protocol_error(string message)
    {
        using var response = await Server.Mcp.PostAsync(message);

        Assert.NotNull(Assert.Single(await RawMcpClient.MessagesAsync(response))["error"]);
    }

    [Fact]
    public async Task An_unknown_tool_is_a_failed_result() => Assert.Equal("Unknown tool: nope", await Server.ErrorAsync("nope"));

    [Fact]
    public async Task The_server_has_its_known_name_and_no_sessions()
    {
        using var response = await Server.Mcp.PostAsync("""
            {"jsonrpc":"2.0","id":1,"method":"initialize",
             "params":{"protocolVersion":"2025-06-18","capabilities":{},"clientInfo":{"name":"test","version":"1"}}}
            """);

        var server = (await RawMcpClient.MessagesAsync(response))[0]["result"]!["serverInfo"]!;
        Assert.Equal("secure-filesystem-server 0.2.0", $"{server["name"]} {server["version"]}");
        Assert.False(response.Headers.Contains("Mcp-Session-Id"));
        Assert.Equal("""{"ok":true,"server":"secure-filesystem-server"}""", await Server.Http.GetStringAsync("/health"));
    }

    [Fact]
    public async Task A_caller_without_the_service_key_is_refused()
    {
        using var stranger = new HttpClient { BaseAddress = Server.Url };

        using var response = await new RawMcpClient(stranger, "/mcp").PostAsync("""{"jsonrpc":"2.0","id":1,"method":"tools/list"}""");

        Assert.Equal(HttpStatusCode.Unauthorized, response.StatusCode);
    }

    private async Task<string> CallRawAsync(string tool, string arguments)
    {
        using var response = await Server.Mcp.PostAsync(
            $$"""{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":"{{tool}}","arguments":{{arguments}} } }""");
        return RawMcpClient.TextOf((await RawMcpClient.MessagesAsync(response))[0]["result"]);
    }
}

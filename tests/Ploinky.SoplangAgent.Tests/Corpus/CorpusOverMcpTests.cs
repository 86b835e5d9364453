using System.Text.Json.Nodes;
using Ploinky.Soplang.Tests.Corpus;

namespace Ploinky.SoplangAgent.Tests.Corpus;

public sealed class CorpusOverMcpTests(Agent agent) : SharedAgentTests(agent)
{
    public static TheoryData<string> Names => CorpusCase.Names;

    [Theory]
    [MemberData(nameof(Names))]
    public async Task A_case_gives_its_values(string name)
    {
        // Row ids are counted for the life of a workspace, so these cases need a new one.
        await using var fresh = name.StartsWith("table-", StringComparison.Ordinal) ? await Agent.StartAsync() : null;

        await CorpusCase.RunAsync(name, new OverMcp(fresh?.Client ?? Client));
    }

    [Fact]
    public async Task The_three_documents_give_their_values_in_one_build()
    {
        Array.ForEach(["bakery-prices.md", "loose-notes.md", "market-stall.md"], name => Files.Write(name, Sample(name)));

        var report = await Client.BuildFromMarkdownAsync();

        Assert.Equal(["bakery", "loose-notes", "stall"], SoplangClient.Strings(report["created"]));
        Assert.Equal((3, "[]", "[]"), ((int)report["scanned"]!, report["warnings"]!.ToJsonString(), report["errors"]!.ToJsonString()));
        await CorpusCase.CheckAsync(
            JsonNode.Parse("""
                {
                  "bakery.flour": "3", "bakery.founded": "1987", "bakery.loaf": 7, "bakery.dozen": 84,
                  "bakery.sign": "Rye loaf: 7 coins, since 1987", "bakery.offer": "ask for a discount",
                  "stall.loaf": 7, "stall.stallPrice": 9, "stall.board": "Today 9 coins",
                  "stall.media_image_a1b2c3": { "id": "blob-77", "name": "stall.png", "width": 640 },
                  "loose-notes.heat": "220", "loose-notes.hotter": 230, "loose-notes.echo": "Oven at %heat 220% degrees",
                  "loose-notes.closing": "Done at 230", "loose-notes.fenced": null, "loose-notes.unseen": null
                }
                """),
            new OverMcp(Client));
    }

    private sealed class OverMcp(SoplangClient client) : ICorpusTarget
    {
        private readonly HashSet<string> _created = [];

        public Task DefineAsync(string document, string commands) => _created.Add(document)
            ? client.CallAsync("Workspace.insertCode", document, commands)
            : client.CallAsync("Documents.updateDocument", document, document, document, "test", "", commands);

        public async Task<bool> BuildAsync() =>
            (bool?)(await client.Mcp.CallAsync("soplang-tool", SoplangClient.Request("Workspace.buildAll")))["isError"] != true;

        public Task<JsonNode?> GetAsync(string document, string name) => client.CallAsync("Workspace.getVarValue", document, name);

        public Task SetAsync(string document, string name, JsonNode? value) =>
            client.CallAsync("Workspace.setVarValue", document, name, value);

        public Task<JsonNode?> RunMacroAsync(string document, string name, JsonArray arguments) =>
            client.CallAsync("Workspace.runMacro", [document, name, .. arguments]);
    }
}

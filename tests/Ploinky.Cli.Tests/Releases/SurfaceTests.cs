using System.Text.Json.Nodes;
using Ploinky.Cli.Commands;

namespace Ploinky.Cli.Tests.Releases;

/// <summary>Compares what Ploinky offers now with the snapshots of what was released. See docs/releases.md.</summary>
public sealed class SurfaceTests
{
    private const string Released = """
        { "paths": { "/pets/{name}": { "put": {
            "parameters": [{ "in": "query", "name": "dry", "schema": { "type": "boolean" } }],
            "requestBody": { "content": { "application/json": { "schema": { "$ref": "#/components/Pet" } } } },
            "responses": { "200": { "content": { "application/json": {
              "schema": { "required": ["id"], "properties": { "id": {} } } } } } } } } },
          "components": { "Pet": { "required": ["kind"], "properties": { "kind": { "enum": ["cat", "dog"] }, "age": {} } } } }
        """;

    [Fact]
    public void Released_commands_aliases_and_flags_stay() =>
        Keeps("commands", Surface.OfCommand(new CommandTree(Vocabulary.Sections).Root));

    [Fact]
    public async Task Released_routes_and_tools_stay()
    {
        await using var user = new User(new TestWorkspace().EnableDemo().Enable("ploinky", "llmAssistant"));
        user.Settings["PLOINKY_TOKEN"] = Deployment.AdminToken;
        await user.RunAsync("start");
        using var http = new HttpClient { BaseAddress = new($"http://127.0.0.1:{user.Port}") };
        http.DefaultRequestHeaders.Authorization = new("Bearer", Deployment.AdminToken);

        List<string> tools = [];
        foreach (var workload in (string[])["explorer", "soplangAgent", "demo", "llmAssistant"])
        {
            tools.AddRange(Surface.OfTools(workload, await new RawMcpClient(http, $"/mcps/{workload}/mcp").ResultAsync("tools/list")));
        }

        var api = JsonNode.Parse(await http.GetStringAsync("/api/openapi.json"))!;
        var access = JsonNode.Parse(await http.GetStringAsync("/api/v1beta/access"))!;
        var managing = Surface.OfRoutes(access)
            .Where(route => route.Contains(" /api/v1beta/") && !route.StartsWith("ANY", StringComparison.Ordinal));
        Assert.Multiple(
            () => Assert.Subset(Surface.OfOpenApi(api).ToHashSet(), managing.Select(route => route.TrimEnd('/')).ToHashSet()),
            () => Keeps("tools", tools), () => Keeps("openapi", Surface.OfOpenApi(api)), () => Keeps("routes", Surface.OfRoutes(access)));
    }

    [Theory]
    [InlineData("{name}", "{pet}", null)]
    [InlineData("\"age\": {}", "\"age\": {}, \"home\": { \"required\": [\"town\"] }", null)]
    [InlineData("\"dog\"", "\"dog\", \"eel\"", null)]
    [InlineData("[\"kind\"]", "[]", null)]
    [InlineData("[\"id\"]", "[\"id\", \"more\"]", null)]
    [InlineData("\"put\"", "\"post\"", "Gone: PUT /pets/{}")]
    [InlineData(", \"age\": {}", "", "Gone: PUT /pets/{} > body > .age")]
    [InlineData(", \"dog\"", "", "Gone: PUT /pets/{} > body > .kind > may be \"dog\"")]
    [InlineData("boolean", "string", "Gone: PUT /pets/{} > query dry > is boolean")]
    [InlineData("[\"id\"]", "[]", "Gone: PUT /pets/{} > 200 > .id > always")]
    [InlineData("[\"kind\"]", "[\"kind\", \"age\"]", "Demanded: PUT /pets/{} > body ! .age")]
    [InlineData("\"dry\"", "\"dry\", \"required\": true", "Demanded: PUT /pets/{} ! query dry")]
    [InlineData("\"age\": {}", "\"age\": { \"type\": \"integer\" }", "Demanded: PUT /pets/{} > body > .age ! a type")]
    public void An_api_may_grow_but_not_lose_or_demand(string old, string changed, string? first)
    {
        static List<string> Of(string document) => [.. Surface.OfOpenApi(JsonNode.Parse(document)!)];
        Assert.Contains(old, Released);
        Assert.Equal(first, Surface.Breaks(Of(Released), Of(Released.Replace(old, changed))).FirstOrDefault());
    }

    [Fact]
    public void A_command_may_grow_but_not_lose_or_demand()
    {
        static List<string> Of(Verb verb) => [.. Surface.OfCommand(new Verb("ploinky", "") { verb })];
        static Verb Feed() => new("feed", "");
        var released = Of(Feed().Alias("eat").MayTake("PET", "").Flag("--all -a", ""));

        Assert.Empty(Surface.Breaks(released, Of(Feed().Alias("eat").MayTakeMany("PETS", "").Flag("--all -a", "").Flag("--now", ""))));
        Assert.Contains("Gone: ploinky eat", Surface.Breaks(released, Of(Feed().MayTake("PET", "").Flag("--all -a", ""))));
        var stricter = Surface.Breaks(released, Of(Feed().Alias("eat").Takes("PET", "").Flag("--all", "")));
        Assert.Contains("Gone: ploinky feed > -a", stricter);
        Assert.Contains("Demanded: ploinky feed ! argument 1", stricter);
    }

    /// <summary>It also leaves the present surface in artifacts/surface, from where a release copies it.</summary>
    private static void Keeps(string name, IEnumerable<string> lines)
    {
        var now = new SortedSet<string>(lines, StringComparer.Ordinal);
        File.WriteAllLines(Path.Join(Directory.CreateDirectory(Checkout.PathOf("artifacts/surface")).FullName, $"{name}.txt"), now);
        var released = File.ReadAllLines(Checkout.PathOf($"tests/releases/surface/{name}.txt")).ToHashSet();
        var breaks = Surface.Breaks(released, now);
        Assert.NotEmpty(released);
        Assert.True(breaks is [], $"This would break programs that use a release:\n{string.Join('\n', breaks)}");
    }
}

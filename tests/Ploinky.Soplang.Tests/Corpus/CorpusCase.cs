using System.Text.Json.Nodes;

namespace Ploinky.Soplang.Tests.Corpus;

/// <summary>A way to reach a workspace: directly, or over MCP.</summary>
internal interface ICorpusTarget
{
    Task DefineAsync(string document, string commands);

    /// <returns>Whether the build succeeded.</returns>
    Task<bool> BuildAsync();

    Task<JsonNode?> GetAsync(string document, string name);

    Task SetAsync(string document, string name, JsonNode? value);

    Task<JsonNode?> RunMacroAsync(string document, string name, JsonArray arguments);
}

internal static class CorpusCase
{
    private static readonly string Cases = File.ReadAllText(Path.Join(AppContext.BaseDirectory, "Corpus/cases.json"));

    public static TheoryData<string> Names => [.. JsonNode.Parse(Cases)!.AsArray().Select(test => (string)test!["name"]!)];

    public static async Task RunAsync(string name, ICorpusTarget target)
    {
        var test = JsonNode.Parse(Cases)!.AsArray().Single(candidate => (string?)candidate!["name"] == name)!;
        var succeeded = await ApplyAsync(test, target);
        foreach (var step in test["steps"]?.AsArray() ?? [])
        {
            await CheckAsync(step!["expectBefore"], target);
            succeeded &= await ApplyAsync(step, target);
        }

        await CheckAsync(test["expect"], target);
        Assert.Equal(test["expectBuildError"] is null, succeeded);
    }

    public static async Task CheckAsync(JsonNode? expected, ICorpusTarget target)
    {
        foreach (var (id, value) in expected?.AsObject() ?? [])
        {
            AssertSame(value, await target.GetAsync(id.Split('.')[0], id.Split('.')[1]), id);
        }
    }

    private static async Task<bool> ApplyAsync(JsonNode step, ICorpusTarget target)
    {
        foreach (var (document, commands) in step["documents"]?.AsObject() ?? [])
        {
            await target.DefineAsync(document, (string)commands!);
        }

        foreach (var (id, value) in step["set"]?.AsObject() ?? [])
        {
            await target.SetAsync(id.Split('.')[0], id.Split('.')[1], value);
        }

        if (step["runMacro"] is { } run)
        {
            var result = await target.RunMacroAsync((string)run["document"]!, (string)run["name"]!, run["args"]!.AsArray());
            AssertSame(step["expectResult"] ?? result, result, "the macro's result");
        }

        return await target.BuildAsync();
    }

    private static void AssertSame(JsonNode? expected, JsonNode? actual, string what) =>
        Assert.True(JsonNode.DeepEquals(expected, actual), $"{what}: expected {expected?.ToJsonString()}, got {actual?.ToJsonString()}");
}

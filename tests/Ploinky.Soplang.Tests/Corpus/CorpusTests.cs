using System.Text.Json.Nodes;
using Ploinky.Soplang.Values;

namespace Ploinky.Soplang.Tests.Corpus;

public sealed class CorpusTests
{
    public static TheoryData<string> Names => CorpusCase.Names;

    [Theory]
    [MemberData(nameof(Names))]
    public Task A_case_gives_its_values(string name) => CorpusCase.RunAsync(name, new Direct(new Scratch()));

    private sealed class Direct(Scratch scratch) : ICorpusTarget
    {
        public Task DefineAsync(string document, string commands) => Task.FromResult(scratch.Define(commands, document));

        public Task<bool> BuildAsync() => Task.FromResult(scratch.Workspace.Build().Count == 0);

        public Task<JsonNode?> GetAsync(string document, string name) =>
            Task.FromResult(JsonNode.Parse(scratch.Json($"{document}/{name}")));

        public Task SetAsync(string document, string name, JsonNode? value) =>
            Task.FromResult(scratch.Workspace.SetValue(new(document, name), ValueOf(value)));

        public Task<JsonNode?> RunMacroAsync(string document, string name, JsonArray arguments) => Task.FromResult(
            JsonNode.Parse(ValueJson.Write(scratch.Workspace.Scripts.RunMacro(new(document, name), [.. arguments.Select(ValueOf)]))));

        private static Value ValueOf(JsonNode? json) => Scratch.Parse(json?.ToJsonString() ?? "null");
    }
}

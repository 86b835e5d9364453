using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Ploinky.SoplangAgent.Tests;

/// <summary>Runs the examples of docs/soplang.md.</summary>
[Collection(nameof(Deployed))]
public sealed partial class ManualTests(Deployed deployed) : IAsyncLifetime
{
    private static readonly ILookup<string, string> Blocks = Fence().Matches(File.ReadAllText(Checkout.PathOf("docs/soplang.md")))
        .ToLookup(fence => fence.Groups["language"].Value, fence => fence.Groups["code"].Value);

    public static TheoryData<string> Examples => [.. Blocks["soplang"]];

    /// <summary>The examples may use the tutorial's first document.</summary>
    public async ValueTask InitializeAsync()
    {
        if (!File.Exists(deployed.Files.PathOf("order.md")))
        {
            deployed.Files.Write("order.md", Blocks["markdown"].Single());
            await deployed.Client.WaitForAsync("order", "total", "48");
        }
    }

    public ValueTask DisposeAsync() => ValueTask.CompletedTask;

    [Theory]
    [MemberData(nameof(Examples))]
    public async Task An_example_gives_the_values_that_it_states(string code)
    {
        var document = (string)(await deployed.Client.CallAsync("Workspace.runCode", code))!;

        Assert.NotEmpty(Claim().Matches(code));
        foreach (Match claim in Claim().Matches(code))
        {
            var value = await deployed.Client.CallAsync("Workspace.getVarValue", document, claim.Groups["name"].Value);
            Assert.True(JsonNode.DeepEquals(JsonNode.Parse(claim.Groups["json"].Value), value), $"{claim}, but it is {value}");
        }

        await deployed.Client.CallAsync("Documents.deleteDocument", document);
    }

    [Fact]
    public async Task The_tutorials_request_is_answered_with_the_total()
    {
        Requires.Program("curl");
        var command = Blocks["sh"].Single().Replace("http://127.0.0.1:8088/", $"{deployed.Ploinky.Url}", StringComparison.Ordinal);

        var reply = JsonNode.Parse(await TestProcess.RunAsync("sh", ["-c", command]))!;

        Assert.Equal(48, (int)JsonNode.Parse(RawMcpClient.TextOf(reply["result"]))!["value"]!);
    }

    [GeneratedRegex(@"^```(?<language>\w+)\n(?<code>.*?)^```$", RegexOptions.Multiline | RegexOptions.Singleline)]
    private static partial Regex Fence();

    [GeneratedRegex(@"^# (?<name>\w+) is (?<json>.+)$", RegexOptions.Multiline)]
    private static partial Regex Claim();
}

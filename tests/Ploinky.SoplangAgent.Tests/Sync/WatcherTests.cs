using System.Net;
using System.Text.Json.Nodes;
using Ploinky.Core.Network;
using static Ploinky.SoplangAgent.Tests.SoplangClient;

namespace Ploinky.SoplangAgent.Tests.Sync;

public sealed class WatcherTests
{
    [Fact]
    public async Task Files_sync_by_themselves_and_subscribers_learn_which_variables_changed()
    {
        await using var agent = Agent.With(("SOPLANG_WATCH", "true"));
        var (client, files) = (agent.Client, agent.Files);
        files.Write("a.md", Document("@n := 1\n@twice math $n * 2\n@same := x"));
        files.Write(".ploinky/repos/r/cloned.md", Document("@v := 1"));
        files.Write("shared/uploaded.md", Document("@v := 1"));
        await agent.InitializeAsync();
        await client.WaitForAsync("a", "twice", "2");
        var cursor = (long)(await client.ToolAsync("watch_variables"))!["cursor"]!;

        var waiting = client.ToolAsync("watch_variables", new { cursor, timeoutSeconds = 60 });
        files.Write("a.md", Document("@n := 4\n@twice math $n * 2\n@same := x"));

        Assert.Equal(["a/n", "a/twice"], Strings((await waiting)!["variables"]).Order());
        Assert.Equal("8", await client.ValueAsync("a", "twice"));
        Assert.True((bool)(await client.ToolAsync("watch_variables", new { cursor = 1 }))!["truncated"]!);

        files.Write("new/folder/b.md", Document("@v := new"));
        await client.WaitForAsync("b", "v", "new");
        Directory.Delete(files.PathOf("new"), recursive: true);
        await client.WaitForAsync("b", "v", null);
        Assert.Equal(["a"], Strings(await client.CallAsync("Documents.getAllDocuments")));

        // Once a client has asked for it, a document is kept up to date wherever it lies.
        await client.BuildFromMarkdownAsync();
        files.Write("shared/uploaded.md", Document("@v := 22"));
        await client.WaitForAsync("uploaded", "v", "22");
    }

    [Fact]
    public async Task Other_services_hear_of_changed_variables_on_the_bus()
    {
        var address = $"http://127.0.0.1:{Ports.Free()}/";
        using var peer = new HttpListener { Prefixes = { address } };
        peer.Start();
        await using var agent = await Agent.StartAsync((Services.AddressSetting(Services.Explorer), address));

        await agent.Client.CallAsync("Workspace.runCode", "@a := 1");

        var heard = (await peer.GetContextAsync().WaitAsync(TimeSpan.FromMinutes(1))).Request;
        Assert.EndsWith("/VariablesChanged", heard.RawUrl);
        Assert.Equal(["CODEX_1/a", "CODEX_1/arg0"], Strings((await JsonNode.ParseAsync(heard.InputStream))!["variables"]).Order());
    }
}

using System.Net.Http.Json;
using System.Text.Json.Nodes;
using Ploinky.Cli.Tests;

namespace Ploinky.Replicas.Tests.Storage;

public sealed class MoveTests
{
    private const string Setting = "ConnectionStrings__ploinky";
    private const string Awkward = "a \"quote\", a \\N, \\.\r\n\\.\n\t and 🙂";

    [Fact]
    public async Task An_embedded_workspace_goes_on_from_PostgreSQL_with_its_tasks_documents_and_registries()
    {
        await using var postgres = await PostgresServer.StartAsync();
        await using var user = new User(new TestWorkspace().EnableDemo());
        using var http = new HttpClient { BaseAddress = new($"http://127.0.0.1:{user.Port}") };
        Task<string> SoplangAsync(string methodName, params string[] parameters) => new RawMcpClient(http, "/mcps/soplangAgent/mcp")
            .CallTextAsync("soplang-tool", new { pluginName = "Workspace", methodName, @params = parameters });
        async Task<string> TaskAsync(string key)
        {
            var task = JsonContent.Create(new { agent = "demo", tool = "echo", arguments = new { message = Awkward } });
            using var request = new HttpRequestMessage(HttpMethod.Post, "/tasks") { Content = task };
            request.Headers.Add("Idempotency-Key", key);
            var id = (await (await http.SendAsync(request)).Content.ReadFromJsonAsync<JsonNode>())!["id"];
            return await http.GetStringAsync($"/tasks/{id}?wait=25");
        }

        await user.RunAsync("start");
        var before = await TaskAsync("first");
        Assert.Contains("\"completed\"", before);
        await SoplangAsync("insertCode", "d", "@note := old");
        await SoplangAsync("setVarValue", "d", "note", Awkward);
        var note = await SoplangAsync("getVarValue", "d", "note");
        Assert.NotEmpty((await http.GetFromJsonAsync<JsonNode>("/v0.1/servers"))!["servers"]!.AsArray());

        Assert.Contains($"Set {Setting}", await user.FailAsync("store move"));
        user.Settings[Setting] = await postgres.CreateDatabaseAsync();
        Assert.Contains("Stop it first", await user.FailAsync("store move"));
        await user.RunAsync("stop");

        var tables = (await user.JsonAsync("store move")).AsArray();
        Assert.All(
            (string[])["tasks_heads", "tasks_bodies", "soplang_records", "registry_servers"],
            name => Assert.Contains(tables, table => $"{table!["table"]}" == name && (int)table["rows"]! > 0 && (bool)table["copied"]!));
        Assert.Contains("exactly this data already", await user.RunAsync("store move"));

        await user.RunAsync("start");
        Assert.Equal(before, await TaskAsync("first"));
        Assert.Equal(note, await SoplangAsync("getVarValue", "d", "note"));
        Assert.Contains("\"completed\"", await TaskAsync("second"));
        await user.RunAsync("stop");

        Assert.Contains("other data in tasks_", await user.FailAsync("store move"));
        Assert.Equal($"{tables[0]}", $"{(await user.JsonAsync("store move --replace"))[0]}");
    }
}

using System.Net;
using System.Net.Http.Json;
using System.Text.Json.Nodes;

namespace Ploinky.Cli.Tests.Lifecycle;

/// <summary>One detached Ploinky whose whole workspace is a small disk.</summary>
public sealed class FullDiskTests : IAsyncLifetime
{
    private const string Cause = "(?i)disk is full|no space left";

    /// <summary>More than any store has room for in the pages that it already holds.</summary>
    private static readonly string Bulk = new('x', 100_000);

    private readonly User _user = new(new());
    private readonly Dictionary<string, string> _ids = [];
    private readonly HttpClient _http;
    private SmallDisk? _disk;

    public FullDiskTests() => _http = new()
    {
        BaseAddress = new($"http://127.0.0.1:{_user.Port}"),
        DefaultRequestHeaders = { Authorization = new("Bearer", Deployment.AdminToken) },
    };

    private string Filler => Path.Join(_disk!.Seen, "filler");

    [Fact]
    public async Task A_full_disk_refuses_writes_by_name_and_loses_nothing()
    {
        await StoreAllAsync("before");
        Assert.Throws<IOException>(() => File.WriteAllBytes(Filler, new byte[17 << 20]));

        List<string> refusals = [];
        foreach (var (kind, store) in Stores("refused"))
        {
            refusals.Add($"{kind}: {(await Record.ExceptionAsync(store))?.Message}");
        }

        Assert.All(refusals, refusal => Assert.Matches(Cause, refusal));
        Assert.StartsWith("task: 503", refusals[0]);
        Assert.Equal(["blob", "variable", "secret", "token"], refusals.Where(r => r.Contains(": 507 ")).Select(r => r.Split(':')[0]));
        Assert.Matches(Cause, await _user.FailAsync("var BY_COMMAND 1"));
        await AssertWholeAsync("before");
        for (var call = 0; call < 30; call++)
        {
            Assert.Equal("still here", await ToolAsync("demo", "echo", new { message = "still here" }));
        }

        File.Delete(Filler);
        await StoreAllAsync("freed");
        await _user.RunAsync("shutdown");
        await _user.RunAsync("start");
        await StoreAllAsync("restarted");

        await AssertWholeAsync("before", "freed", "restarted");
        Assert.Equal("\"refused\"", await SoplangAsync("getVarValue", "refused", "v"));
        Assert.DoesNotContain("refused", await _http.GetStringAsync("/api/v1beta/tokens"));
        Assert.Empty(Directory.GetFiles(_disk!.Seen, "*.tmp", SearchOption.AllDirectories));

        // The lines that found no room waited in memory.
        var echoes = await _http.GetFromJsonAsync<JsonNode>("/api/v1beta/audit?name=echo");
        Assert.Equal(30, echoes!["events"]!.AsArray().Count);
    }

    public async ValueTask InitializeAsync()
    {
        _disk = await SmallDisk.MountAsync(_user.Workspace.Root, mebibytes: 16);
        _user.Program = [.. _disk.Enter, .. _user.Program];
        _user.Settings["PLOINKY_WORKSPACE"] = _user.Workspace.Root;
        _user.Settings["PLOINKY_TOKEN"] = Deployment.AdminToken;
        Directory.CreateDirectory(Path.Join(_disk.Seen, ".ploinky"));
        File.WriteAllText(Path.Join(_disk.Seen, ".ploinky/policy.yaml"), "audit_config: {}");
        await _user.RunAsync("start");
    }

    public async ValueTask DisposeAsync()
    {
        if (_disk is not null)
        {
            await _user.TryAsync("shutdown");
            await _disk.DisposeAsync();
        }

        _http.Dispose();
        await _user.DisposeAsync();
    }

    private Dictionary<string, Func<Task>> Stores(string name) => new()
    {
        ["task"] = async () => _ids[$"task {name}"] = (string)(await SendAsync(
            HttpMethod.Post,
            "/tasks",
            new { agent = "explorer", tool = "write_file", arguments = new { path = $"{name}.out", content = Bulk } }))!["id"]!,
        ["blob"] = async () => _ids[$"blob {name}"] = (string)(await SendAsync(HttpMethod.Post, "/blobs", name))!["url"]!,
        ["file"] = () => ToolAsync("explorer", "write_file", new { path = "file.txt", content = name }),
        ["markdown"] = () => ToolAsync("soplangAgent", "write_document", new { path = "text.md", document = new { title = name } }),
        ["document"] = () => SoplangAsync("insertCode", name, $"@v := {name}\n@bulk := {Bulk}"),
        ["variable"] = () => SendAsync(HttpMethod.Put, $"/api/v1beta/variables/{name}", new { value = name }),
        ["secret"] = () => SendAsync(HttpMethod.Post, "/api/v1beta/secrets/default/keys", new { key = $"{name}_key", value = name }),
        ["token"] = async () => _ids[$"token {name}"] =
            (string)(await SendAsync(HttpMethod.Post, "/api/v1beta/tokens", new { name }))!["token"]!,
    };

    private async Task StoreAllAsync(string name)
    {
        foreach (var store in Stores(name).Values)
        {
            await store();
        }

        await SoplangAsync("buildAll");
        await _http.GetStringAsync($"/tasks/{_ids[$"task {name}"]}?wait=60");
    }

    private async Task AssertWholeAsync(params string[] names)
    {
        Assert.Equal(names[^1], await ToolAsync("explorer", "read_text_file", new { path = "file.txt" }));
        Assert.Contains(names[^1], await ToolAsync("soplangAgent", "read_document", new { path = "text.md" }));
        foreach (var name in names)
        {
            var task = (await _http.GetFromJsonAsync<JsonNode>($"/tasks/{_ids[$"task {name}"]}"))!;
            Assert.Equal(("completed", Bulk), ((string?)task["status"], (string?)task["arguments"]!["content"]));
            Assert.Equal(name, await _http.GetFromJsonAsync<string>(_ids[$"blob {name}"]));
            Assert.Equal($"\"{name}\"", await SoplangAsync("getVarValue", name, "v"));
            Assert.Contains($"{name}={name}", File.ReadAllLines(Path.Join(_disk!.Seen, ".ploinky/.secrets")));
            Assert.Contains($"{name}_key", await _http.GetStringAsync("/api/v1beta/secrets/default/keys"));
            Assert.Contains("mcp_tool_call", await _http.GetStringAsync($"/api/v1beta/audit?task={_ids[$"task {name}"]}"));

            using var holder = new HttpClient { DefaultRequestHeaders = { Authorization = new("Bearer", _ids[$"token {name}"]) } };
            Assert.Contains($"token:{name}", await holder.GetStringAsync(new Uri(_http.BaseAddress!, "/auth/whoami")));
        }
    }

    private async Task<JsonNode?> SendAsync(HttpMethod method, string path, object body)
    {
        using var response = await _http.SendAsync(new(method, path) { Content = JsonContent.Create(body) });
        var text = await response.Content.ReadAsStringAsync();
        Assert.True(response.IsSuccessStatusCode, $"{(int)response.StatusCode} {text}");
        return response.StatusCode == HttpStatusCode.NoContent ? null : JsonNode.Parse(text);
    }

    private Task<string> ToolAsync(string workload, string tool, object arguments) =>
        new RawMcpClient(_http, $"/mcps/{workload}/mcp").CallTextAsync(tool, arguments);

    private Task<string> SoplangAsync(string methodName, params string[] values) =>
        ToolAsync("soplangAgent", "soplang-tool", new { pluginName = "Workspace", methodName, @params = values });
}

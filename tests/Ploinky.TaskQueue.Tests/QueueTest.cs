using System.Net.ServerSentEvents;

namespace Ploinky.TaskQueue.Tests;

/// <summary>A test of the running product, which each pair of store and bus has a subclass of.</summary>
public abstract class QueueTest(Rig rig) : IAsyncLifetime
{
    protected Rig Rig => rig;

    protected Deployment Deployment { get; private set; } = null!;

    protected HttpClient Http => Deployment.Http;

    public async ValueTask InitializeAsync() => Deployment = await rig.StartedAsync();

    public ValueTask DisposeAsync()
    {
        GC.SuppressFinalize(this);
        return ValueTask.CompletedTask;
    }

    protected static async Task<JsonNode> BodyAsync(Task<HttpResponseMessage> sent, HttpStatusCode expected)
    {
        using var response = await sent;
        var body = await response.Content.ReadAsStringAsync();
        Assert.True(response.StatusCode == expected, $"Expected {expected}, got {response.StatusCode}: {body}");
        return JsonNode.Parse(body)!;
    }

    /// <summary>What "cat" read on its standard input.</summary>
    protected static JsonNode StdinOf(JsonNode task) => JsonNode.Parse(RawMcpClient.TextOf(task["result"]))!;

    protected static async Task<IAsyncEnumerable<SseItem<JsonNode>>> EventsAsync(HttpClient http, string path, string? after = null)
    {
        var request = new HttpRequestMessage(HttpMethod.Get, path) { Headers = { { "Last-Event-ID", after } } };
        var response = (await http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead)).EnsureSuccessStatusCode();
        var deadline = new CancellationTokenSource(Eventually.Deadline);
        return SseParser.Create(await response.Content.ReadAsStreamAsync(), (_, data) => JsonNode.Parse(data)!)
            .EnumerateAsync(deadline.Token);
    }

    protected Task<HttpResponseMessage> PostAsync(object body, string? key = null, HttpClient? client = null)
    {
        var request = new HttpRequestMessage(HttpMethod.Post, "/tasks") { Content = JsonContent.Create(body) };
        if (key is not null)
        {
            request.Headers.Add("Idempotency-Key", key);
        }

        return (client ?? Http).SendAsync(request);
    }

    protected async Task<string> SubmitAsync(string agent, string tool, object? arguments = null, HttpClient? client = null) =>
        (string)(await BodyAsync(PostAsync(new { agent, tool, arguments }, null, client), HttpStatusCode.Accepted))["id"]!;

    /// <summary>Submits "gate", and returns when its command runs.</summary>
    protected async Task<string> StartGateAsync(string agent, string name)
    {
        var id = await SubmitAsync(agent, "gate", new { name });
        await Eventually.Holds(() => Rig.Starts(agent, name).Count > 0, $"{name} has started");
        return id;
    }

    protected Task<JsonNode> GetAsync(string path) => BodyAsync(Http.GetAsync(path), HttpStatusCode.OK);

    protected async Task<string> StatusAsync(string id) => (string)(await GetAsync($"/tasks/{id}"))["status"]!;

    protected async Task<JsonNode> EndOfAsync(string id, string expected = "completed")
    {
        var task = await BodyAsync(Deployment.Admin.GetAsync($"/tasks/{id}?wait=90"), HttpStatusCode.OK);
        Assert.True((string?)task["status"] == expected, $"Expected {expected}, got {task["status"]}: {task["error"]}");
        return task;
    }

    protected async Task ControlAsync(string agent, string verb) =>
        (await Deployment.Admin.PostAsync($"/api/v1beta/workloads/{agent}/{verb}", null)).EnsureSuccessStatusCode();
}

using System.Net;
using System.Text;
using System.Text.Json.Nodes;
using Ploinky.BlobStore.Tests;
using Ploinky.Core.Network;

[assembly: AssemblyFixture(typeof(Store))]

namespace Ploinky.BlobStore.Tests;

/// <summary>The blob store behind a real Router. Its agents have no code, since only their folders matter.</summary>
public sealed class Store : IAsyncLifetime
{
    public const int LargestBlob = 64 << 20;

    public TestWorkspace Workspace { get; } = new();

    public Deployment Deployment { get; private set; } = null!;

    public HttpClient Http { get; private set; } = null!;

    public static async Task<Store> StartAsync()
    {
        var store = new Store();
        await store.InitializeAsync();
        return store;
    }

    public async ValueTask InitializeAsync()
    {
        Array.ForEach(["plain", "paged", "linked", "planted"], agent => Workspace.Enable("test", agent));
        Workspace.Enable("test", "global", mode: "global").Enable("one", "twin", alias: "left").Enable("two", "twin", alias: "right");
        Deployment = await Deployment.StartAsync(Workspace, [Services.BlobStore], [new("PLOINKY_MAX_BLOB_BYTES", $"{LargestBlob}")]);
        Http = new(new SocketsHttpHandler { RequestHeaderEncodingSelector = (_, _) => Encoding.UTF8 }) { BaseAddress = Deployment.Url };
    }

    /// <param name="headers">Each as <c>Name: value</c>.</param>
    public Task<HttpResponseMessage> SendAsync(HttpMethod method, string url, HttpContent? content, params string[] headers)
    {
        var request = new HttpRequestMessage(method, url) { Content = content };
        foreach (var header in headers.Select(header => header.Split(": ", 2)))
        {
            Assert.True(
                request.Headers.TryAddWithoutValidation(header[0], header[1])
                    || content!.Headers.TryAddWithoutValidation(header[0], header[1]));
        }

        return Http.SendAsync(request);
    }

    public Task<HttpResponseMessage> GetAsync(string url, params string[] headers) => SendAsync(HttpMethod.Get, url, null, headers);

    public Task<HttpResponseMessage> PostAsync(string url, byte[] bytes, params string[] headers) =>
        SendAsync(HttpMethod.Post, url, new ByteArrayContent(bytes), headers);

    public async Task<Uploaded> UploadAsync(string url, string text, params string[] headers)
    {
        using var response = await PostAsync(url, Encoding.UTF8.GetBytes(text), headers);
        var body = await response.Content.ReadAsStringAsync();
        Assert.True(response.StatusCode == HttpStatusCode.Created, $"{response.StatusCode}: {body}");
        return new(JsonNode.Parse(body)!);
    }

    public async ValueTask DisposeAsync()
    {
        Http.Dispose();
        await Deployment.DisposeAsync();
        Workspace.Dispose();
    }
}

public sealed record Uploaded(JsonNode Json)
{
    public string Id => this["id"]!;

    public string Url => this["url"]!;

    public string? this[string field] => Json[field]?.ToString();
}

internal static class Responses
{
    /// <summary>The header exactly as it was sent.</summary>
    public static string? Header(this HttpResponseMessage response, string name) =>
        response.Headers.NonValidated.Concat(response.Content.Headers.NonValidated)
            .Where(header => header.Key.Equals(name, StringComparison.OrdinalIgnoreCase))
            .Select(header => header.Value.ToString())
            .SingleOrDefault();

    public static async Task IsRefusedAsync(this Task<HttpResponseMessage> request, HttpStatusCode status, string reason)
    {
        using var response = await request;
        var body = await response.Content.ReadAsStringAsync();
        Assert.True(response.StatusCode == status, $"{response.StatusCode}: {body}");
        Assert.Contains(reason, (string?)JsonNode.Parse(body)!["detail"]);
    }
}

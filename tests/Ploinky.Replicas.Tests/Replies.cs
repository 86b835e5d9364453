using System.Text.Json.Nodes;

namespace Ploinky.Replicas.Tests;

public static class Replies
{
    public static async Task<JsonNode> JsonAsync(Task<HttpResponseMessage> request)
    {
        using var response = await request;
        var body = await response.Content.ReadAsStringAsync();
        Assert.True(response.IsSuccessStatusCode, $"HTTP {(int)response.StatusCode}: {body}");
        return JsonNode.Parse(body)!;
    }
}

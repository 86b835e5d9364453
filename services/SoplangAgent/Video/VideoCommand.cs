using System.Net;
using System.Text.Json;
using System.Text.Json.Nodes;
using Ploinky.Core;
using Ploinky.Core.Network;
using Ploinky.ServiceDefaults.Discovery;
using Ploinky.Soplang;
using Ploinky.Soplang.Values;
using Ploinky.SoplangAgent.Hosting;
using Ploinky.SoplangAgent.Tools;

namespace Ploinky.SoplangAgent.Video;

/// <summary>
/// <c>ffmpegImageToVideo key value ...</c>, as a task. A client's build waits for it. An automatic one goes on with the other variables
/// and comes back, so that documents stay live while a video renders.
/// </summary>
internal sealed class VideoCommand(Ffmpeg ffmpeg, Peers peers, WorkQueue queue, IHostApplicationLifetime lifetime)
{
    public const string Name = "ffmpegImageToVideo";

    private static readonly string[] Lists = ["images", "audios", "videos"];
    private static readonly string[] Numbers = ["duration", "fps", "width", "height"];

    /// <summary>The tasks whose results have not been taken yet, by their arguments.</summary>
    private readonly Dictionary<string, (string Id, string? Caller)> _rendering = [];

    public Value Run(IReadOnlyList<Value> arguments)
    {
        var recipe = JsonSerializer.SerializeToNode(RecipeOf(arguments), ToolJson.Wire.GetTypeInfo(typeof(VideoRecipe)))!;
        _ = ffmpeg.Program;
        var request = queue.Current!.Request;
        try
        {
            return queue.WaitFor(FollowAsync(recipe, request));
        }
        catch (HttpRequestException e) when (request == Request.Automatic)
        {
            throw new PostponedException($"The video will be rendered when the task queue answers: {e.Message}");
        }
        catch (HttpRequestException e)
        {
            throw new PloinkyException($"The task queue is not answering: {e.Message}", e);
        }
    }

    private static VideoRecipe RecipeOf(IReadOnlyList<Value> arguments)
    {
        var fields = new JsonObject();
        foreach (var pair in arguments.Chunk(2))
        {
            var key = pair[0].ToString();
            fields[key] = pair switch
            {
                [_, var list] when Lists.Contains(key) =>
                    new JsonArray([.. (list is ArrayValue ? ArrayValue.ItemsOf(list) : [list]).Select(IdOf)]),
                [_, var text] when Numbers.Contains(key) => ValueJson.TryParse(text.ToString(), out var parsed) && parsed is NumberValue
                    ? JsonNode.Parse(ValueJson.Write(parsed))
                    : throw new PloinkyException($"'{key}' must be a number, not '{text}'."),
                [_, var colour] when key == "bg" => colour.ToString(),
                _ => throw new PloinkyException(
                    $"'{key}' is not understood. Give a value after each of {string.Join(", ", [.. Lists, .. Numbers, "bg"])}."),
            };
        }

        try
        {
            return ((VideoRecipe)fields.Deserialize(ToolJson.Wire.GetTypeInfo(typeof(VideoRecipe)))!).Checked();
        }
        catch (JsonException)
        {
            throw new PloinkyException("'width' and 'height' must be whole numbers.");
        }
    }

    /// <summary>An attachment's variable may stand for its id.</summary>
    private static JsonNode IdOf(Value item) => (item is ObjectValue ? item["id"] : item).ToString();

    private async Task<Value> FollowAsync(JsonNode recipe, Request request)
    {
        var key = recipe.ToJsonString();
        if (!_rendering.TryGetValue(key, out var known))
        {
            var call = new JsonObject { ["agent"] = "soplangAgent", ["tool"] = VideoTools.Render };
            call["arguments"] = new JsonObject { ["recipe"] = recipe };
            _rendering[key] = known = ((string)(await SendAsync("/tasks", call, request.Caller))["id"]!, request.Caller);
        }

        while (true)
        {
            var task = await SendAsync($"/tasks/{known.Id}?wait={(request == Request.Automatic ? 0 : 30)}", null, known.Caller, key);
            if ((string?)task["status"] is not ("pending" or "running"))
            {
                _rendering.Remove(key);
                return (string?)task["status"] == "completed"
                    ? ValueJson.ParseStructure((string)task["result"]!["content"]![0]!["text"]!)
                    : throw new PloinkyException((string?)task["error"] ?? "The rendering was cancelled.");
            }

            if (request == Request.Automatic)
            {
                throw new PostponedException($"The video is being rendered, as task {known.Id}.");
            }
        }
    }

    /// <param name="key">The rendering to forget if the queue no longer knows its task.</param>
    private async Task<JsonNode> SendAsync(string path, JsonNode? body, string? caller, string key = "")
    {
        using var request = new HttpRequestMessage(body is null ? HttpMethod.Get : HttpMethod.Post, path);
        request.Content = body is null ? null : JsonContent.Create(body);
        request.Headers.Add(InternalHeaders.Caller, caller ?? Callers.Anonymous);
        using var response = await peers[Services.Router].SendAsync(request, lifetime.ApplicationStopping);
        var reply = await response.Content.ReadFromJsonAsync<JsonNode>(lifetime.ApplicationStopping);
        if (response.IsSuccessStatusCode)
        {
            return reply!;
        }

        var cause = $"{reply?["error"] ?? reply?["detail"]}";
        if (response.StatusCode >= HttpStatusCode.InternalServerError)
        {
            throw new HttpRequestException(cause);
        }

        _rendering.Remove(key);
        throw new PloinkyException(cause);
    }
}

using System.ComponentModel;
using System.Text.Json.Nodes;
using ModelContextProtocol;
using ModelContextProtocol.Server;
using Ploinky.Core;
using Ploinky.Core.Network;
using Ploinky.ServiceDefaults.Discovery;

namespace Ploinky.SoplangAgent.Video;

/// <summary>Renders videos from blobs into blobs. It never uses the workspace's thread, which may be waiting for it.</summary>
internal sealed class VideoTools(Ffmpeg ffmpeg, Peers peers)
{
    public const string Render = "render_video";

    private const string Shelf = "/blobs/explorer";

    // One ffmpeg uses every core.
    private static readonly SemaphoreSlim Turn = new(1);

    [McpServerTool(Name = Render, Destructive = false)]
    [Description("Renders images, videos and sound into an MP4 with ffmpeg, and describes the new blob. Call it as a task.")]
    public async Task<string> RenderAsync(VideoRecipe recipe, IProgress<ProgressNotificationValue> progress, CancellationToken cancellation)
    {
        recipe = (recipe ?? new()).Checked();
        await Turn.WaitAsync(cancellation);
        try
        {
            return (await InFolderAsync(recipe, progress, cancellation)).ToJsonString();
        }
        catch (HttpRequestException e)
        {
            throw new PloinkyException($"The blob store is not answering: {e.Message}", e);
        }
        finally
        {
            Turn.Release();
        }
    }

    private static async Task EnsureAsync(HttpResponseMessage response, CancellationToken cancellation)
    {
        if (!response.IsSuccessStatusCode)
        {
            throw new PloinkyException($"{(await response.Content.ReadFromJsonAsync<JsonNode>(cancellation))?["detail"]}");
        }
    }

    private async Task<JsonObject> InFolderAsync(
        VideoRecipe recipe, IProgress<ProgressNotificationValue> progress, CancellationToken cancellation)
    {
        var folder = Directory.CreateTempSubdirectory("ploinky-video-");
        try
        {
            foreach (var id in new[] { recipe.Images, recipe.Videos, recipe.Audios }.SelectMany(ids => ids ?? []).Distinct())
            {
                await FetchAsync(id, Path.Join(folder.FullName, id), cancellation);
            }

            void Report(double done, double total) => progress.Report(new() { Progress = (float)done, Total = (float)total });
            var seconds = await ffmpeg.RenderAsync(recipe, folder.FullName, Report, cancellation);
            var blob = await StoreAsync(Path.Join(folder.FullName, Ffmpeg.Output), cancellation);
            return new()
            {
                ["id"] = (string?)blob["id"],
                ["url"] = (string?)blob["url"],
                ["size"] = (long?)blob["size"],
                ["duration"] = seconds,
                ["width"] = recipe.Width,
                ["height"] = recipe.Height,
            };
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private async Task FetchAsync(string id, string path, CancellationToken cancellation)
    {
        var store = peers[Services.BlobStore];
        using var response = await store.GetAsync($"{Shelf}/{id}", HttpCompletionOption.ResponseHeadersRead, cancellation);
        await EnsureAsync(response, cancellation);
        await using var file = File.Create(path);
        await response.Content.CopyToAsync(file, cancellation);
    }

    private async Task<JsonNode> StoreAsync(string path, CancellationToken cancellation)
    {
        using var content = new StreamContent(File.OpenRead(path));
        content.Headers.ContentType = new("video/mp4");
        content.Headers.Add("X-File-Name", Ffmpeg.Output);
        using var response = await peers[Services.BlobStore].PostAsync(Shelf, content, cancellation);
        await EnsureAsync(response, cancellation);
        return (await response.Content.ReadFromJsonAsync<JsonNode>(cancellation))!;
    }
}

using System.Net;
using System.Text.Json.Nodes;

namespace Ploinky.BlobStore.Tests.Shelves;

public sealed class ShelfTests(Store store)
{
    private readonly string _id = BlobStore.Shelves.BlobId.New();

    [Theory]
    [InlineData("/blobs", "shared")]
    [InlineData("/blobs/plain", "plain/blobs")]
    public async Task Deleting_removes_the_blob_and_its_sidecar(string shelf, string folder)
    {
        var blob = await store.UploadAsync(shelf, "x");

        Assert.Equal(HttpStatusCode.NoContent, (await store.Http.DeleteAsync(blob.Url)).StatusCode);

        Assert.Empty(Directory.GetFiles(store.Workspace.PathOf(folder), blob.Id + "*"));
        await store.GetAsync(blob.Url).IsRefusedAsync(HttpStatusCode.NotFound, blob.Id);
        await store.Http.DeleteAsync(blob.Url).IsRefusedAsync(HttpStatusCode.NotFound, blob.Id);
    }

    [Theory]
    [InlineData("/blobs/nonsense", 400, "48 lower-case")]
    [InlineData("/blobs/plain/ID.json", 400, "48 lower-case")]
    [InlineData("/blobs/plain?after=x", 400, "48 lower-case")]
    [InlineData("/blobs?limit=0", 400, "from 1 to 1000")]
    [InlineData("/blobs/nobody/ID", 404, "'nobody'")]
    [InlineData("/blobs/global/ID", 404, "No blob")]
    [InlineData("/blobs/ID", 404, "No blob")]
    public async Task A_blob_is_found_only_by_its_id_on_its_own_shelf(string url, int status, string reason) =>
        await store.GetAsync(url.Replace("ID", (await store.UploadAsync("/blobs/plain", "x")).Id))
            .IsRefusedAsync((HttpStatusCode)status, reason);

    [Fact]
    public async Task Pages_give_every_blob_once_though_some_go_meanwhile()
    {
        Assert.Equal("""{"blobs":[],"next":null}""", await store.Http.GetStringAsync("/blobs/paged"));
        var uploaded = await Task.WhenAll(
            Enumerable.Range(0, 6).Select(i => store.UploadAsync("/blobs/paged", $"{i}", $"X-File-Name: {i}.txt")));
        store.Workspace.Write("paged/blobs/notes.txt", "the agent's own");

        List<string> listed = [];
        var (pages, after) = (0, "");
        for (; after is not null; pages++)
        {
            var page = JsonNode.Parse(await store.Http.GetStringAsync($"/blobs/paged?limit=2&after={after}"))!;
            listed.AddRange(page["blobs"]!.AsArray().Select(blob => blob!.ToJsonString()));
            await store.Http.DeleteAsync((string?)page["blobs"]![1]!["url"]);
            after = (string?)page["next"];
        }

        Assert.Equal(uploaded.OrderBy(blob => blob.Id, StringComparer.Ordinal).Select(blob => blob.Json.ToJsonString()), listed);
        Assert.Equal(3, pages);
    }

    [Theory]
    [InlineData(".ploinky/blobs", "/blobs")]
    [InlineData("plain/blobs", "/blobs/plain")]
    public async Task Blobs_that_the_original_Ploinky_left_are_served(string folder, string shelf)
    {
        store.Workspace.Write($"{folder}/{_id}", "old");
        store.Workspace.Write(
            $"{folder}/{_id}.json",
            $$"""{"id":"{{_id}}","mime":"text/plain","size":3,"createdAt":"2025-10-01T10:00:00.000Z","filename":"a.txt"}""");

        using var response = await store.GetAsync($"{shelf}/{_id}");

        Assert.Equal(
            ("old", "inline; filename=\"a.txt\""), (await response.Content.ReadAsStringAsync(), response.Header("Content-Disposition")));
    }

    [Fact]
    public async Task A_link_in_place_of_the_folder_is_neither_written_nor_read_through()
    {
        var outside = store.Workspace.Write($"../elsewhere/{_id}", "outside");
        store.Workspace.Write("linked/file", "");
        Directory.CreateSymbolicLink(store.Workspace.PathOf("linked/blobs"), Path.GetDirectoryName(outside)!);

        await store.PostAsync("/blobs/linked", [1]).IsRefusedAsync(HttpStatusCode.Conflict, "symbolic link");
        await store.GetAsync("/blobs/linked").IsRefusedAsync(HttpStatusCode.Conflict, "symbolic link");
        await store.GetAsync($"/blobs/linked/{_id}").IsRefusedAsync(HttpStatusCode.Conflict, "symbolic link");
        await store.Http.DeleteAsync($"/blobs/linked/{_id}").IsRefusedAsync(HttpStatusCode.Conflict, "symbolic link");

        Assert.Equal([outside], Directory.GetFiles(Path.GetDirectoryName(outside)!));
    }

    [Theory]
    [InlineData("ln -s \"$1\" \"$0\"")]
    [InlineData("mkfifo \"$0\"")]
    [InlineData("mkdir \"$0\"")]
    public async Task Only_a_regular_file_is_a_blob_or_a_sidecar(string plant)
    {
        var outside = store.Workspace.Write($"../{_id}", """{"filename":"outside"}""");
        var blob = await store.UploadAsync("/blobs/planted", "real");
        var folder = store.Workspace.PathOf("planted/blobs");
        File.Delete($"{folder}/{blob.Id}.json");
        await TestProcess.RunAsync("sh", ["-c", plant, $"{folder}/{blob.Id}.json", outside]);
        await TestProcess.RunAsync("sh", ["-c", plant, $"{folder}/{_id}", outside]);

        await store.GetAsync($"/blobs/planted/{_id}").IsRefusedAsync(HttpStatusCode.NotFound, _id);
        Assert.DoesNotMatch($"{_id}|outside", await store.Http.GetStringAsync("/blobs/planted"));
        Assert.Equal("real", await store.Http.GetStringAsync(blob.Url));
        Assert.Equal(HttpStatusCode.NoContent, (await store.Http.DeleteAsync(blob.Url)).StatusCode);
        Assert.True(File.Exists(outside));
    }

    [Theory]
    [InlineData("not json")]
    [InlineData("null")]
    [InlineData("""{"size":99,"mime":"text/plain\r\nSet-Cookie: a=b","sha256":"\"\r\n"}""")]
    [InlineData("""{"mime":["text/html"],"filename":"\ud83d"}""")]
    public async Task A_rewritten_sidecar_cannot_shape_the_reply(string sidecar)
    {
        var blob = await store.UploadAsync("/blobs/planted", "real");
        store.Workspace.Write($"planted/blobs/{blob.Id}.json", sidecar);

        using var response = await store.GetAsync(blob.Url);

        Assert.Equal(("real", "application/octet-stream"), (await response.Content.ReadAsStringAsync(), response.Header("Content-Type")));
    }

    [Fact]
    public async Task A_blob_that_its_agent_rewrote_gets_a_new_tag()
    {
        var blob = await store.UploadAsync("/blobs/planted", "old");
        var path = store.Workspace.Write($"planted/blobs/{blob.Id}", "new");
        File.SetLastWriteTimeUtc(path, DateTime.UtcNow.AddSeconds(1));

        using var response = await store.GetAsync(blob.Url, $"If-None-Match: \"{blob["sha256"]}\"");

        Assert.Equal("new", await response.Content.ReadAsStringAsync());
    }
}

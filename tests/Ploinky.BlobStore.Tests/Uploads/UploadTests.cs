using System.Net;
using System.Security.Cryptography;
using System.Text.Json.Nodes;

namespace Ploinky.BlobStore.Tests.Uploads;

public sealed class UploadTests(Store store)
{
    [Theory]
    [InlineData("/blobs", "/blobs", "shared", "/shared", "shared")]
    [InlineData("/blobs/shared", "/blobs", "shared", "/shared", "shared")]
    [InlineData("/blobs/plain", "/blobs/plain", "plain", "blobs", "plain/blobs")]
    [InlineData("/blobs/test:plain/", "/blobs/plain", "plain", "blobs", "plain/blobs")]
    [InlineData("/blobs/two%3Atwin", "/blobs/right", "right", "blobs", "right/blobs")]
    [InlineData("/blobs/global", "/blobs/global", "global", "blobs", "blobs")]
    public async Task The_reply_says_where_the_blob_is_for_clients_and_for_agents(
        string posted, string url, string agent, string local, string folder)
    {
        var blob = await store.UploadAsync(
            posted, "hello", "Content-Type: application/octet-stream", "X-Mime-Type: text/plain", "X-File-Name: a.txt");

        Assert.Matches("^[0-9a-f]{48}$", blob.Id);
        Assert.Equal(($"{url}/{blob.Id}", $"{local}/{blob.Id}", agent), (blob.Url, blob["localPath"], blob["agent"]));
        Assert.Equal(("5", "text/plain", "a.txt"), (blob["size"], blob["mime"], blob["filename"]));
        Assert.Equal(Convert.ToHexStringLower(SHA256.HashData("hello"u8)), blob["sha256"]);
        Assert.Equal(new Uri(store.Deployment.Url, blob.Url).ToString(), blob["downloadUrl"]);
        Assert.Equal("hello", await store.Http.GetStringAsync(blob["downloadUrl"]));

        var path = store.Workspace.PathOf($"{folder}/{blob.Id}");
        var sidecar = JsonNode.Parse(File.ReadAllText(path + ".json"))!;
        Assert.Equal("hello", File.ReadAllText(path));
        Assert.All(
            ["id", "agent", "localPath", "size", "mime", "filename", "sha256"], field => Assert.Equal(blob[field], $"{sidecar[field]}"));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(256 * 1024)]
    [InlineData(40_000_001)]
    public async Task A_body_of_unknown_length_comes_back_byte_for_byte(int size)
    {
        var bytes = RandomNumberGenerator.GetBytes(size);

        using var created = await store.PostAsync("/blobs", bytes, "Transfer-Encoding: chunked");
        using var fetched = await store.GetAsync(created.Header("Location")!);

        Assert.Equal(SHA256.HashData(bytes), SHA256.HashData(await fetched.Content.ReadAsByteArrayAsync()));
        Assert.Equal($"\"{Convert.ToHexStringLower(SHA256.HashData(bytes))}\"", fetched.Header("ETag"));
        Assert.Equal("application/octet-stream", fetched.Header("Content-Type"));
    }

    [Theory]
    [InlineData("X-File-Name: r%C3%A9sum%C3%A9%20a+b.pdf", "résumé a+b.pdf")]
    [InlineData("X-File-Name: résumé 界.pdf", "résumé 界.pdf")]
    [InlineData("X-File-Name: 100%.txt", "100%.txt")]
    [InlineData("X-File-Name: a%22%0D%0ASet-Cookie:%20x=1%00%5C;'.txt", "a\"\r\nSet-Cookie: x=1\0\\;'.txt")]
    [InlineData("X-File-Name: ../../up.txt", "../../up.txt")]
    [InlineData("X-Filename: other.txt", "other.txt")]
    [InlineData("Content-Disposition: attachment; filename=\"say \\\"hi\\\".txt\"", "say \"hi\".txt")]
    [InlineData("Content-Disposition: attachment; filename=\"é.txt\"", "é.txt")]
    [InlineData("Content-Disposition: attachment; filename=x; filename*=UTF-8''%F0%9F%98%80.txt", "😀.txt")]
    public async Task A_file_name_stays_text_in_the_reply_and_in_headers(string header, string name)
    {
        var blob = await store.UploadAsync("/blobs", "x", header);
        using var response = await store.GetAsync(blob.Url);

        Assert.Equal(name, blob["filename"]);
        Assert.Matches("^[ -~]+$", response.Header("Content-Disposition"));
        var disposition = response.Content.Headers.ContentDisposition!;
        Assert.Equal(name, disposition.FileNameStar ?? disposition.FileName!.Trim('"'));
        Assert.Null(response.Header("Set-Cookie"));
    }

    [Fact]
    public async Task What_cannot_be_stored_is_refused_with_the_reason()
    {
        await store.PostAsync("/blobs/nobody", [1]).IsRefusedAsync(HttpStatusCode.NotFound, "'nobody'");
        await store.PostAsync("/blobs/other:plain", [1]).IsRefusedAsync(HttpStatusCode.NotFound, "'other:plain'");
        await store.PostAsync("/blobs/twin", [1]).IsRefusedAsync(HttpStatusCode.Conflict, "left or right");
        await store.PostAsync("/blobs", [1], "X-Mime-Type: text/plain, text/html")
            .IsRefusedAsync(HttpStatusCode.BadRequest, "not a media type");
        await store.PostAsync("/blobs", [1], $"X-File-Name: {new string('a', 1025)}")
            .IsRefusedAsync(HttpStatusCode.BadRequest, "1024 characters");
        await store.PostAsync("/blobs/left", new byte[Store.LargestBlob + 1], "Transfer-Encoding: chunked")
            .IsRefusedAsync(HttpStatusCode.RequestEntityTooLarge, "PLOINKY_MAX_BLOB_BYTES");

        Assert.Empty(Directory.GetFileSystemEntries(store.Workspace.PathOf("left/blobs")));
    }

    [Fact]
    public async Task A_length_over_the_limit_is_refused_before_the_body_has_come()
    {
        using var upload = await PartialUpload.StartAsync(store, "/blobs", announced: 1L << 40, sent: 0);

        Assert.Equal("HTTP/1.1 413 Payload Too Large", await upload.StatusLineAsync());
    }
}

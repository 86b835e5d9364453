using System.Net;
using CsCheck;
using Ploinky.BlobStore.Downloads;

namespace Ploinky.BlobStore.Tests.Downloads;

public sealed class DownloadTests(Store store)
{
    private const string Digits = "0123456789";
    private const string Past = "Sat, 01 Jan 2000 00:00:00 GMT";

    [Theory]
    [InlineData(Digits, "bytes=2-4", 206, "bytes 2-4/10", "234")]
    [InlineData(Digits, "bytes=7-", 206, "bytes 7-9/10", "789")]
    [InlineData(Digits, "bytes=-3", 206, "bytes 7-9/10", "789")]
    [InlineData(Digits, "bytes=-30", 206, "bytes 0-9/10", Digits)]
    [InlineData(Digits, "BYTES=9-99999999999999999999999", 206, "bytes 9-9/10", "9")]
    [InlineData(Digits, "bytes=50-60, 0-0", 206, "bytes 0-0/10", "0")]
    [InlineData(Digits, "bytes=10-", 416, "bytes */10", "")]
    [InlineData(Digits, "bytes=-0", 416, "bytes */10", "")]
    [InlineData(Digits, "bytes=0-1,4-5", 200, null, Digits)]
    [InlineData(Digits, "bytes=5-2", 200, null, Digits)]
    [InlineData(Digits, "bytes=x", 200, null, Digits)]
    [InlineData(Digits, "lines=0-1", 200, null, Digits)]
    [InlineData("", "bytes=0-", 416, "bytes */0", "")]
    [InlineData("", "bytes=-5", 200, null, "")]
    public async Task Ranges_are_as_RFC_9110_has_them(string content, string range, int status, string? contentRange, string body)
    {
        using var response = await store.GetAsync((await store.UploadAsync("/blobs", content)).Url, $"Range: {range}");

        Assert.Equal(
            (status, contentRange, body),
            ((int)response.StatusCode, response.Header("Content-Range"), await response.Content.ReadAsStringAsync()));
        Assert.Equal($"{body.Length}", response.Header("Content-Length"));
    }

    [Fact]
    public void No_header_selects_bytes_that_the_blob_does_not_have()
    {
        var header = Gen.OneOf("-", "-", ",", " ", "0", "1", "7", "9223372036854775807", "x")
            .Array[0, 6].Select(parts => "bytes=" + string.Concat(parts));

        Gen.Select(header, Gen.Long[0, 20]).Check(5000, sample =>
        {
            if (ByteRange.Select(sample.Item1, sample.Item2) is var (start, length))
            {
                Assert.InRange(start, 0, sample.Item2);
                Assert.InRange(length, 0, sample.Item2 - start);
            }
        });
    }

    [Theory]
    [InlineData(304, "If-None-Match: TAG")]
    [InlineData(304, "If-None-Match: \"x\", W/TAG")]
    [InlineData(304, "If-None-Match: *", "Range: bytes=99-")]
    [InlineData(304, "If-None-Match: TAG", $"If-Modified-Since: {Past}")]
    [InlineData(200, "If-None-Match: \"x\"", "If-Modified-Since: DATE")]
    [InlineData(304, "If-Modified-Since: DATE")]
    [InlineData(200, $"If-Modified-Since: {Past}")]
    [InlineData(200, "If-Match: TAG", $"If-Unmodified-Since: {Past}")]
    [InlineData(412, "If-Match: W/TAG")]
    [InlineData(412, $"If-Unmodified-Since: {Past}")]
    [InlineData(206, "Range: bytes=1-", "If-Range: TAG")]
    [InlineData(206, "Range: bytes=1-", "If-Range: DATE")]
    [InlineData(200, "Range: bytes=1-", "If-Range: \"x\"")]
    [InlineData(200, "Range: bytes=1-", "If-Range: W/TAG")]
    public async Task Conditions_are_weighed_in_the_order_of_the_RFC(int status, params string[] headers)
    {
        var url = (await store.UploadAsync("/blobs/plain", Digits)).Url;
        using var head = await store.SendAsync(HttpMethod.Head, url, null);

        using var response = await store.GetAsync(
            url, [.. headers.Select(header => header.Replace("TAG", head.Header("ETag")).Replace("DATE", head.Header("Last-Modified")))]);

        Assert.Equal(status, (int)response.StatusCode);
    }

    [Fact]
    public async Task Head_describes_the_whole_blob()
    {
        var blob = await store.UploadAsync("/blobs", Digits, "Content-Type: text/plain; charset=utf-8");

        using var response = await store.SendAsync(HttpMethod.Head, blob.Url, null, "Range: bytes=0-1");

        Assert.Equal(HttpStatusCode.OK, response.StatusCode);
        Assert.Equal(
            ("10", "text/plain; charset=utf-8", "bytes"),
            (response.Header("Content-Length"), response.Header("Content-Type"), response.Header("Accept-Ranges")));
    }

    [Theory]
    [InlineData("text/html", "attachment")]
    [InlineData("image/SVG+XML", "attachment")]
    [InlineData("application/xhtml+xml", "attachment")]
    [InlineData("multipart/x-mixed-replace; boundary=a", "attachment")]
    [InlineData("image/png", "inline")]
    [InlineData("video/mp4", "inline")]
    public async Task A_blob_never_runs_as_the_Routers_origin(string mime, string disposition)
    {
        using var response = await store.GetAsync((await store.UploadAsync("/blobs", "<script>1</script>", $"X-Mime-Type: {mime}")).Url);

        Assert.Equal((mime, disposition), (response.Header("Content-Type"), response.Header("Content-Disposition")));
        Assert.Equal(("sandbox", "nosniff"), (response.Header("Content-Security-Policy"), response.Header("X-Content-Type-Options")));
    }
}

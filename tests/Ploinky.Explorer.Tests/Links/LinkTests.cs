using System.Net;

namespace Ploinky.Explorer.Tests.Links;

public sealed class LinkTests(SharedExplorer shared) : ExplorerTest(shared)
{
    [Fact]
    public async Task A_download_link_gives_ranges_of_one_file_and_never_a_page()
    {
        var link = await LinkAsync("create_download_link", new { path = Write("page.html", "<script>0123</script>") });
        using var request = new HttpRequestMessage(HttpMethod.Get, link) { Headers = { Range = new(8, 11) } };
        using var reply = await Server.Http.SendAsync(request);

        Assert.Equal("0123", await reply.Content.ReadAsStringAsync());
        Assert.Equal("attachment", reply.Content.Headers.ContentDisposition?.DispositionType);
        Assert.Equal(["sandbox"], reply.Headers.GetValues("Content-Security-Policy"));
        Assert.Equal(HttpStatusCode.Gone, await PutAsync(link, "other"));
        Assert.Equal(HttpStatusCode.Gone, (await Server.Http.GetAsync(link.Replace("ticket=e", "ticket=f"))).StatusCode);
    }

    [Fact]
    public async Task An_upload_replaces_a_file_only_if_its_link_says_so()
    {
        var link = await LinkAsync("create_upload_link", new { path = At("new/a.txt") });
        Assert.Equal(HttpStatusCode.NoContent, await PutAsync(link, "first"));
        Assert.Equal(HttpStatusCode.Conflict, await PutAsync(link, "second"));
        Assert.Equal("first", Read("new/a.txt"));
        Assert.Equal(HttpStatusCode.Gone, (await Server.Http.GetAsync(link)).StatusCode);

        await PutAsync(await LinkAsync("create_upload_link", new { path = At("new/a.txt"), overwrite = true }), "third");
        Assert.Equal("third", Read("new/a.txt"));
        Assert.Equal(["new", "new/a.txt"], Entries());
    }

    [Fact]
    public async Task A_link_does_not_follow_its_file_out_of_the_roots()
    {
        var link = await LinkAsync("create_download_link", new { path = Write("a.txt") });
        File.Delete(At("a.txt"));
        Link("a.txt", Workspace.Write($"../{Name}.txt", "outside"));

        Assert.Equal(HttpStatusCode.NotFound, (await Server.Http.GetAsync(link)).StatusCode);
    }

    [Fact]
    public async Task Of_a_plugins_folder_no_dotfile_is_served_and_no_link_that_leaves_it()
    {
        Write("IDE-plugins/p/p.js", "code");
        Write("IDE-plugins/p/.token");
        Link("IDE-plugins/p/out.js", Write("private.js"));

        Assert.Equal("code", await Server.Http.GetStringAsync($"/{Name}/IDE-plugins/p/p.js"));
        foreach (var path in (string[])["p/.token", "p/out.js", "..%2Fprivate.js", "p"])
        {
            Assert.Equal(HttpStatusCode.NotFound, (await Server.Http.GetAsync($"/{Name}/IDE-plugins/{path}")).StatusCode);
        }
    }

    private async Task<string> LinkAsync(string tool, object arguments) => (string)(await Server.JsonAsync(tool, arguments))["url"]!;

    private async Task<HttpStatusCode> PutAsync(string link, string text) =>
        (await Server.Http.PutAsync(link, new StringContent(text))).StatusCode;
}

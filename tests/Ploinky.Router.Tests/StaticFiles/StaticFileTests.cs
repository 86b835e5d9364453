using System.Net;

namespace Ploinky.Router.Tests.StaticFiles;

public sealed class StaticFileTests(Gateway gateway)
{
    private HttpClient Http => gateway.Deployment.Http;

    [Theory]
    [InlineData("/")]
    [InlineData("/index.html")]
    [InlineData("/demo")]
    public async Task The_static_agents_page_is_at_the_root_and_under_its_name(string path) =>
        Assert.Contains("Ploinky is running", await Http.GetStringAsync(path));

    [Fact]
    public async Task An_agents_file_comes_with_its_type()
    {
        gateway.Workspace.WriteAgentFile("second", "ui/my app.js", "code");
        using var response = await Http.GetAsync("/second/ui/my%20app.js");
        Assert.Equal("text/javascript", response.Content.Headers.ContentType!.MediaType);
        Assert.Equal("code", await response.Content.ReadAsStringAsync());
    }

    [Fact]
    public async Task Configuration_dotfiles_and_links_that_lead_out_are_not_served()
    {
        var folder = Path.GetDirectoryName(gateway.Workspace.WriteAgentFile("second", ".env", "secret"))!;
        File.CreateSymbolicLink(Path.Join(folder, "out.txt"), gateway.Workspace.Write("private.txt", "secret"));
        File.CreateSymbolicLink(Path.Join(folder, "renamed.txt"), ".env");

        foreach (var file in (string[])[".env", "manifest.json", "MCP-CONFIG.json", "out.txt", "renamed.txt", "absent.txt"])
        {
            Assert.Equal(HttpStatusCode.NotFound, (await Http.GetAsync($"/second/{file}")).StatusCode);
        }
    }
}

using System.Text.Json;

namespace Ploinky.Web.Tests.Admin.Dashboard;

public sealed class CatalogTests(AdminProduct product) : AdminTest(product)
{
    [Fact]
    public async Task A_registrys_server_is_found_and_run_with_its_variables_and_consent()
    {
        var key = new { name = "NOTES_KEY", description = "Opens the notes.", required = true, secret = true };
        string[] args = [AdminProduct.Server];
        var jotter = new { description = AdminProduct.Markup, image = "cmd://node", args, env_vars = new[] { key } };
        var registry = Product.Workspace.Write("../team.json", JsonSerializer.Serialize(new { servers = new { jotter } }));
        await using var tab = await Product.OpenAsAdminAsync("/dashboard#/catalog");
        tab.Tolerate("status of 403");
        var cards = tab.Page.Locator(".shelf h2");
        await Expect(cards.First).ToBeVisibleAsync();
        await tab.CheckAsync("catalog");
        await tab.Field("Search servers").FillAsync("zones");
        await Expect(cards).ToHaveTextAsync(["time"]);

        await tab.Button("Add a registry").ClickAsync();
        await tab.Field("Name").FillAsync("team");
        await tab.Field("Kind").SelectOptionAsync("local_path");
        await tab.Field("Location").FillAsync(registry);
        await ConfirmAsync(tab, "Add");
        await Expect(tab.Page.Locator(".shelf .about")).ToHaveTextAsync(AdminProduct.Markup);

        await tab.Button("Run").ClickAsync();
        await tab.Field("NOTES_KEY").FillAsync("hush-hush-hush");
        await Within(tab.Page.GetByRole(AriaRole.Dialog), "Run").ClickAsync();
        await tab.Field("asks to run node on this machine").CheckAsync();
        await tab.CheckAsync("run-server");
        await ConfirmAsync(tab, "Run");
        await Expect(tab.Page.Locator("h1")).ToContainTextAsync("jotter");
        Assert.StartsWith("With a key", await Deployment.Mcp("jotter").CallTextAsync("save", new { text = "x" }));
        Assert.DoesNotContain("hush", await Deployment.Admin.GetStringAsync("/api/v1beta/workloads/jotter/export"));
    }

    [Fact]
    public async Task A_server_that_does_not_start_leaves_its_reason_and_the_form_as_it_was()
    {
        await using var tab = await Product.OpenAsAdminAsync("/dashboard#/catalog");
        tab.Tolerate("status of 422");
        await tab.Button("Run another server").ClickAsync();
        await tab.Role(AriaRole.Textbox, "Source").FillAsync("cmd://node");
        await tab.Field("Name").FillAsync("custom");
        await tab.Field("Arguments").FillAsync("-e\nconsole.error('out of ink'); process.exit(1)");
        await Within(tab.Page.GetByRole(AriaRole.Dialog), "Run").ClickAsync();
        await Expect(tab.Page.GetByRole(AriaRole.Alert)).ToContainTextAsync("out of ink");

        await tab.Field("Arguments").FillAsync(AdminProduct.Server);
        await ConfirmAsync(tab, "Run");
        await Expect(tab.Page.Locator("h1")).ToContainTextAsync("custom");
    }

    [Fact]
    public async Task A_repo_is_added_and_its_agent_run_with_its_variables_and_consent()
    {
        var manifest = new { about = AdminProduct.Markup, env = new[] { "GREETING" }, preinstall = "touch prepared" };
        Product.Workspace.Write("../mine/greeter/manifest.json", JsonSerializer.Serialize(manifest));
        Product.Workspace.Write("../mine/greeter/mcp-config.json", """{ "tools": [{ "name": "greet", "command": "printf $GREETING" }] }""");
        Product.Workspace.Write("../mine/broken/manifest.json", "{ nothing");
        await using var tab = await Product.OpenAsAdminAsync("/dashboard#/catalog/agents");
        tab.Tolerate("status of 403");
        tab.Tolerate("status of 400");
        await tab.Button("Add a repo").ClickAsync();
        await tab.Field("Name").FillAsync("mine");
        await tab.Field("Source").FillAsync("../mine");
        await ConfirmAsync(tab, "Add");
        await Expect(tab.Text("Its manifest has a fault")).ToBeVisibleAsync();
        await Expect(tab.Text(AdminProduct.Markup)).ToBeVisibleAsync();
        await tab.CheckAsync("repos");

        await tab.Field("Search agents").FillAsync("greeter");
        await tab.Button("Run").ClickAsync();
        await tab.Field("GREETING").FillAsync("Salut");
        await Within(tab.Page.GetByRole(AriaRole.Dialog), "Run").ClickAsync();
        await tab.Field("preinstall hook on this machine: touch prepared").CheckAsync();
        Assert.False(File.Exists(Product.Workspace.PathOf("../mine/greeter/prepared")));
        await ConfirmAsync(tab, "Run");
        await Deployment.WaitUntilServingAsync("greeter");
        Assert.Equal("Salut", await Deployment.Mcp("greeter").CallTextAsync("greet", new { }));

        await tab.Page.GoBackAsync();
        await tab.Button("Hide mine").ClickAsync();
        await Expect(tab.Button("Show mine")).ToBeVisibleAsync();
        await tab.Button("Remove mine").ClickAsync();
        await tab.Button("Remove").ClickAsync();
        await Expect(tab.Text("mine is in use. Disable greeter first.")).ToBeVisibleAsync();
        await Deployment.Admin.DeleteAsync("/api/v1beta/workloads/greeter");
        await ConfirmAsync(tab, "Remove");
        Assert.False(Path.Exists(Product.Workspace.PathOf(".ploinky/repos/mine")));
    }
}

using System.Text.RegularExpressions;

namespace Ploinky.Web.Tests.Admin.Dashboard;

public sealed class WorkloadTests(AdminProduct product) : AdminTest(product)
{
    [Fact]
    public async Task A_workload_is_watched_stopped_started_and_removed()
    {
        await Product.AddServerAsync("watched");
        await using var tab = await Product.OpenAsAdminAsync("/dashboard");
        var row = Row(tab, "watched");
        await Expect(row).ToContainTextAsync(new Regex(@"Running\s+Healthy\s+Not isolated\s+0\s+[\d.]+%\s+\d+ MiB"));
        await Deployment.Mcp("watched").CallTextAsync("save", new { text = "one" });
        await Deployment.Http.PostAsync("/apis/demo/fail", null);
        await Expect(tab.Page.Locator(".legend")).ToContainTextAsync("watched");
        await Expect(tab.Page.GetByRole(AriaRole.Group, new() { Name = "errors a minute: at most" })).ToBeVisibleAsync();
        await tab.CheckAsync("workloads", inDarkToo: true);

        await tab.Button("Stop watched").ClickAsync();
        await Expect(row).ToContainTextAsync("Stopped");
        await tab.Button("Start watched").PressAsync("Enter");
        await Expect(row).ToContainTextAsync("Running");

        await tab.Link("watched").ClickAsync();
        var log = tab.Role(AriaRole.Log, "Output");
        await Expect(log).ToContainTextAsync($"called save {AdminProduct.Markup}");
        await Deployment.WaitUntilServingAsync("watched");
        await Deployment.Mcp("watched").SendAsync("tools/call", new { name = "draw" });
        await Expect(log).ToContainTextAsync("called draw");
        await Expect(tab.Page.Locator("figcaption strong").First).ToHaveTextAsync("2");
        await tab.CheckAsync("workload");
        await tab.Field("Filter lines").FillAsync("DRAW");
        await Expect(log.Locator("p")).ToHaveCountAsync(1);

        var started = (await Deployment.WorkloadAsync("watched"))!.StartedAt;
        await tab.Button("Restart").ClickAsync();
        await Eventually.Gives(() => Deployment.WorkloadAsync("watched"), now => now!.StartedAt > started, "it has restarted");

        tab.Tolerate("status of 404");
        await tab.Button("Remove").ClickAsync();
        await ConfirmAsync(tab, "Remove");
        await Expect(Row(tab, "Agent from ploinky")).ToBeVisibleAsync();
        Assert.Null(await Deployment.WorkloadAsync("watched"));
    }

    [Fact]
    public async Task On_a_phone_every_page_fits_and_an_outage_is_shown_and_got_over()
    {
        using var cable = new Cable(Deployment.Url);
        await using var tab = await Product.OpenAsync($"{cable.Url}dashboard?token={Deployment.AdminToken}");
        await tab.Page.SetViewportSizeAsync(360, 740);
        foreach (var page in (string[])["Catalog", "Playground", "Tasks", "Approvals", "Audit log", "Blobs", "Settings", "Workloads"])
        {
            await tab.Button("Menu").ClickAsync();
            await tab.Page.GetByRole(AriaRole.Navigation, new() { Name = "Dashboard" }).GetByText(page).ClickAsync();
            await Expect(tab.Page.Locator("h1")).ToHaveTextAsync(page);
            await Expect(tab.Page.Locator(".state .spinner")).ToHaveCountAsync(0);
            Assert.True(await tab.Page.EvaluateAsync<bool>("document.documentElement.scrollWidth <= innerWidth"), $"{page} is too wide.");
        }

        tab.Tolerate("net::ERR_");
        cable.Cut();
        await Expect(tab.Text("This may be out of date. Ploinky does not answer.")).ToBeVisibleAsync();
        await tab.Page.EvaluateAsync("location.hash = '#/settings'");
        await Expect(tab.Text("This could not be loaded")).ToBeVisibleAsync();
        await tab.CheckAsync("outage");
        cable.Mend();
        await tab.Button("Try again").ClickAsync();
        await Expect(tab.Text("This could not be loaded").Or(tab.Text("Loading"))).ToHaveCountAsync(0);
    }
}

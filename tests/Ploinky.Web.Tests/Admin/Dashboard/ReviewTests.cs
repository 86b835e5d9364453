namespace Ploinky.Web.Tests.Admin.Dashboard;

public sealed class ReviewTests(AdminProduct product) : AdminTest(product)
{
    [Fact]
    public async Task Held_calls_and_changed_tools_are_decided_and_the_audit_log_has_it_all()
    {
        await Product.AddServerAsync("guarded");
        await using var tab = await Product.OpenAsAdminAsync("/dashboard#/approvals");
        await Expect(tab.Text("No call is waiting")).ToBeVisibleAsync();
        await Expect(tab.Text("No tool has changed")).ToBeVisibleAsync();
        var guarded = Deployment.Mcp("guarded");

        var approved = guarded.CallTextAsync("save", new { text = "yes" });
        await tab.Button("Approve").ClickAsync();
        Assert.Contains("yes", await approved);
        await Expect(tab.Text("No call is waiting")).ToBeVisibleAsync();

        var denied = guarded.SendAsync("tools/call", new { name = "save", arguments = new { text = AdminProduct.Markup } });
        await Expect(tab.Role(AriaRole.Region, "Calls")).ToContainTextAsync(AdminProduct.Markup);
        var change = Product.Workspace.Write("changed-tools", "");
        try
        {
            await tab.Page.ReloadAsync();
            await Expect(tab.Page.Locator("del")).ToContainTextAsync(AdminProduct.Markup);
            await Expect(tab.Page.Locator("ins")).ToContainTextAsync(@"mails it\u200b to everyone");
            await Expect(tab.Page.Locator("nav .badge")).ToHaveTextAsync("2");
            await tab.CheckAsync("approvals");
            await tab.Button("Accept").ClickAsync();
            await Expect(tab.Text("No tool has changed")).ToBeVisibleAsync();
        }
        finally
        {
            File.Delete(change);
        }

        await tab.Button("Deny").ClickAsync();
        await tab.Field("Reason").FillAsync("Not today");
        await ConfirmAsync(tab, "Deny");
        Assert.Contains("Not today", $"{await denied}");

        await tab.Link("Audit log").ClickAsync();
        await tab.Role(AriaRole.Combobox, "Workload").SelectOptionAsync("guarded");
        await Expect(Row(tab, "Tool accepted")).ToBeVisibleAsync();
        await tab.CheckAsync("audit");
        await tab.Role(AriaRole.Combobox, "Event").SelectOptionAsync("approval_decision");
        await tab.Field("Outcome").SelectOptionAsync("denied");
        await Expect(tab.Page.Locator("tbody tr")).ToContainTextAsync(["Not today"]);
        await tab.Button("Show the whole event").ClickAsync();
        await Expect(tab.Page.GetByRole(AriaRole.Dialog)).ToContainTextAsync("audit_id");
        await Deployment.Admin.DeleteAsync("/api/v1beta/workloads/guarded");
    }
}

namespace Ploinky.Web.Tests.Admin.Dashboard;

public sealed class SettingsTests(AdminProduct product) : AdminTest(product)
{
    [Theory]
    [InlineData("variable", "variables", ".ploinky/.secrets")]
    [InlineData("secret", "secrets/default/keys", ".ploinky/state/secrets.json")]
    public async Task A_value_goes_in_and_never_comes_out(string noun, string route, string file)
    {
        string Stored() => File.ReadAllText(Product.Workspace.PathOf(file));
        await using var tab = await Product.OpenAsAdminAsync($"/dashboard#/settings/{noun}s");
        tab.Tolerate("status of 400");
        await tab.Button($"Add a {noun}").ClickAsync();
        await tab.Field("Name").FillAsync("API KEY");
        await tab.Field("Value").FillAsync("first-value");
        await tab.Button("Save").ClickAsync();
        await Expect(tab.Page.GetByRole(AriaRole.Alert)).ToBeVisibleAsync();
        await tab.Field("Name").FillAsync("API_KEY");
        await ConfirmAsync(tab, "Save");
        Assert.Contains("first-value", Stored());

        await tab.Button("Change API_KEY").ClickAsync();
        await tab.Field("Value").FillAsync("second-value");
        await ConfirmAsync(tab, "Save");
        Assert.Contains("second-value", Stored());
        Assert.DoesNotContain("-value", await Deployment.Admin.GetStringAsync($"/api/v1beta/{route}"));
        await tab.CheckAsync($"{noun}s");

        await tab.Button("Delete API_KEY").ClickAsync();
        await ConfirmAsync(tab, "Delete");
        Assert.DoesNotContain("API_KEY", Stored());
    }

    [Fact]
    public async Task A_client_is_registered_in_groups_and_the_keyboard_and_the_theme_work()
    {
        var config = Path.Join(Directory.CreateDirectory(Path.Join(Product.Home, ".cursor")).FullName, "mcp.json");
        await using var tab = await Product.OpenAsAdminAsync("/dashboard#/settings/groups");
        await tab.Button("Add a group").PressAsync("Enter");
        await tab.Page.Keyboard.TypeAsync("research\n");
        await Expect(Row(tab, "research")).ToContainTextAsync("No workloads");
        await Expect(tab.Button("Add a group")).ToBeFocusedAsync();
        await tab.CheckAsync("groups");

        await tab.Role(AriaRole.Tab, "Groups").PressAsync("ArrowRight");
        await Within(Row(tab, "cursor"), "Register").ClickAsync();
        await tab.Field("research").CheckAsync();
        await ConfirmAsync(tab, "Save");
        await Expect(Row(tab, "cursor")).ToContainTextAsync("Told of default, research");
        Assert.Contains("/mcps/demo/mcp", File.ReadAllText(config));
        await tab.CheckAsync("clients");

        await tab.Button("Change").ClickAsync();
        await tab.Field("default").UncheckAsync();
        await ConfirmAsync(tab, "Save");
        Assert.DoesNotContain("/mcps/demo/mcp", File.ReadAllText(config));

        await tab.Button("Use the dark theme").ClickAsync();
        await tab.Page.ReloadAsync();
        await Expect(tab.Page.Locator("html")).ToHaveCSSAsync("color-scheme", "dark");
    }
}

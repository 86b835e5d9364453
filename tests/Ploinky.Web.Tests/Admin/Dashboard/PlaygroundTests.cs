namespace Ploinky.Web.Tests.Admin.Dashboard;

public sealed class PlaygroundTests(AdminProduct product) : AdminTest(product)
{
    [Fact]
    public async Task A_tools_form_sends_what_was_typed_and_so_does_its_curl_command()
    {
        const string Sent = """{"text":"it's $HOME","serial":9007199254740993,"urgent":false,"tags":["a"],"place":{"city":"Iasi"}}""";
        await Product.AddServerAsync("notes");
        await using var tab = await Product.OpenAsAdminAsync("/dashboard#/playground/notes");
        await Expect(tab.Page.Locator(".description")).ToHaveTextAsync($"Saves a note. {AdminProduct.Markup}");
        await tab.Field("text").FillAsync("it's $HOME");
        await tab.Field("serial").FillAsync("9007199254740993");
        await tab.Field("urgent").SelectOptionAsync("false");
        await tab.Field("city").First.FillAsync("Iasi");
        await tab.Field("tags").FillAsync("[a]");
        await tab.Button("Run").ClickAsync();
        await Expect(tab.Page.GetByRole(AriaRole.Alert)).ToContainTextAsync("tags is not valid JSON");

        await tab.Field("tags").FillAsync("[\"a\"]");
        await tab.Page.Keyboard.PressAsync("Control+Enter");
        await Expect(tab.Role(AriaRole.Region, "Result").Locator("pre").First).ToContainTextAsync(Sent);
        await tab.CheckAsync("playground");

        await tab.Button("Copy as curl").ClickAsync();
        await Expect(tab.Text("The command is copied")).ToBeVisibleAsync();
        Requires.Program("curl");
        var command = await tab.Page.EvaluateAsync<string>("navigator.clipboard.readText()");
        var reply = await TestProcess.RunAsync("sh", ["-c", $"{command} --silent --noproxy '*'"]);
        Assert.Contains(Sent, RawMcpClient.TextOf(System.Text.Json.Nodes.JsonNode.Parse(reply)!["result"]!));

        await tab.Page.Locator(".tools").GetByText("Draws a picture.").ClickAsync();
        await Expect(tab.Text("It takes no arguments.")).ToBeVisibleAsync();
        await tab.Button("Run").ClickAsync();
        await Expect(tab.Role(AriaRole.Img, "What the tool returned")).ToHaveJSPropertyAsync("naturalWidth", 1);
    }

    [Fact]
    public async Task A_tool_runs_as_a_task_and_a_failure_is_shown_as_one()
    {
        await using var tab = await Product.OpenAsAdminAsync("/dashboard#/playground/demo/echo");
        var result = tab.Role(AriaRole.Region, "Result");
        await tab.Button("JSON").ClickAsync();
        await tab.Field("Arguments").FillAsync($$"""{ "message": "{{AdminProduct.Markup}}" }""");
        await tab.Button("Run as a task").ClickAsync();
        await Expect(result.Locator("pre")).ToHaveTextAsync(AdminProduct.Markup);
        await tab.Link("Open the task").ClickAsync();
        await Expect(tab.Role(AriaRole.Region, "Details")).ToContainTextAsync("Queued task");
        await tab.CheckAsync("task");

        await tab.Page.GotoAsync("/dashboard#/playground/demo/fail");
        await tab.Button("Run").ClickAsync();
        await Expect(result.Locator("header")).ToContainTextAsync("Failed");
        await Expect(result).ToContainTextAsync("This tool always fails.");
    }
}

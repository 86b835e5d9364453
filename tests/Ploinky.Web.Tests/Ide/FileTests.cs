using System.Text;

namespace Ploinky.Web.Tests.Ide;

public sealed class FileTests(IdeProduct product) : IdeTest(product)
{
    [Fact]
    public async Task A_file_is_edited_and_saved_in_its_own_encoding_and_unsaved_text_survives_a_reload()
    {
        File.WriteAllText(PathOf("prices.sop"), "# Prices\r\n@loaf math $flour * 2\r\n", Encoding.Unicode);
        await using var tab = await OpenAsync();
        await tab.Link("prices.sop").ClickAsync();
        await Expect(tab.Page.Locator(".tok-output")).ToHaveTextAsync("@loaf");

        await TypeAtEndAsync(tab, "prices.sop", "@café := 3");
        await tab.Page.ReloadAsync();
        await Expect(tab.Text("Unsaved changes")).ToBeVisibleAsync();
        await tab.CheckAsync("editor", inDarkToo: true);
        await tab.Page.Keyboard.PressAsync("Control+s");

        await Expect(tab.Button("Save")).ToBeDisabledAsync();
        byte[] expected = [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes("# Prices\r\n@loaf math $flour * 2\r\n@café := 3")];
        Assert.Equal(expected, File.ReadAllBytes(PathOf("prices.sop")));
    }

    [Fact]
    public async Task Someone_elses_change_is_overwritten_only_when_the_user_says_so()
    {
        Write("a.txt", "one\n");
        await using var tab = await OpenAsync("a.txt");
        await TypeAtEndAsync(tab, "a.txt", "mine");
        Write("a.txt", "theirs\n");
        await tab.Button("Save").ClickAsync();

        await Expect(tab.Text("Someone else has changed this file")).ToBeVisibleAsync();
        Assert.Equal("theirs\n", Read("a.txt"));
        await tab.Button("Keep mine").ClickAsync();
        await ExpectFileAsync("a.txt", "one\nmine");

        await Expect(tab.Button("Save")).ToBeDisabledAsync();
        await TypeAtEndAsync(tab, "a.txt", "!");
        Write("a.txt", "zero\none\nmine");
        await tab.Button("Save").ClickAsync();
        await tab.Button("Compare").ClickAsync();
        await Expect(tab.Page.Locator(".cm-deletedChunk").First).ToContainTextAsync("zero");
        await tab.CheckAsync("compare");
    }

    [Fact]
    public async Task Files_are_made_copied_renamed_uploaded_previewed_downloaded_and_deleted()
    {
        const string Odd = "<b>100% #1?.txt";
        const string Picture = """<svg xmlns="http://www.w3.org/2000/svg" width="90" height="60"><script>console.error(1)</script></svg>""";
        Write("a.txt", "a");
        Write(".hidden", "");
        await using var tab = await OpenAsync();
        async Task ActAsync(string name, string action)
        {
            await tab.Button($"Actions for {name}").ClickAsync();
            await ChooseAsync(tab, action);
        }

        await tab.Button("New folder").ClickAsync();
        await tab.Role(AriaRole.Textbox, "Name").FillAsync("inner");
        await ConfirmAsync(tab, "Create");
        await ActAsync("a.txt", "Copy");
        await ActAsync("a.txt", "Paste");
        await ActAsync("a copy.txt", "Rename");
        await tab.Role(AriaRole.Textbox, "Name").FillAsync(Odd);
        await ConfirmAsync(tab, "Rename");
        await ActAsync("a.txt", "Cut");
        await ActAsync("inner", "Paste");
        await ExpectFileAsync("inner/a.txt", "a");

        var chooser = await tab.Page.RunAndWaitForFileChooserAsync(() => tab.Button("Upload").ClickAsync());
        await chooser.SetFilesAsync(
            new FilePayload { Name = "p.svg", MimeType = "image/svg+xml", Buffer = Encoding.UTF8.GetBytes(Picture) });
        await Expect(tab.Text("3 items, 1 hidden")).ToBeVisibleAsync();
        await tab.CheckAsync("folder");
        await tab.Link("p.svg").ClickAsync();
        await Expect(tab.Role(AriaRole.Img, "p.svg")).ToHaveJSPropertyAsync("naturalWidth", 90);

        await tab.Link(Odd).ClickAsync();
        await Expect(tab.Role(AriaRole.Textbox, Odd)).ToHaveTextAsync("a");
        var download = await tab.Page.RunAndWaitForDownloadAsync(() => tab.Button("Download").ClickAsync());
        Assert.Equal("a", File.ReadAllText(await download.PathAsync()));
        await ActAsync(Odd, "Delete");
        await ConfirmAsync(tab, "Delete");
        Assert.Equal([".hidden", "inner", "p.svg"], Directory.GetFileSystemEntries(PathOf("")).Select(Path.GetFileName).Order());
    }

    [Fact]
    public async Task Only_the_ticked_matches_of_a_search_are_replaced()
    {
        Write("a.txt", "one quince\r\ntwo quince\r\n");
        Write("b/c.txt", $"{Markup} Quince");
        await using var tab = await OpenAsync();
        await tab.Button("Search").ClickAsync();
        await tab.Field("Search the workspace").FillAsync("quince");
        await tab.Field($"Replace on line 1 of {Folder}/a.txt").UncheckAsync();
        await tab.Field("Replace with").FillAsync("$1 pear");
        await tab.CheckAsync("search");
        await tab.Button("Replace").ClickAsync();
        await ConfirmAsync(tab, "Replace");

        Assert.Equal(("one quince\r\ntwo $1 pear\r\n", $"{Markup} $1 pear"), (Read("a.txt"), Read("b/c.txt")));
        await tab.Page.Locator(".match a", new() { HasText = "one" }).ClickAsync();
        await Expect(tab.Text("Ln 1, Col 11")).ToBeVisibleAsync();
    }

    [Fact]
    public async Task A_folder_of_ten_thousand_files_draws_only_what_is_in_view()
    {
        Parallel.For(0, 10_000, i => File.Create(PathOf($"file{i}.txt")).Dispose());
        await using var tab = await OpenAsync();
        await tab.Link("file0.txt").PressAsync("End");

        await Expect(tab.Link("file9999.txt")).ToBeFocusedAsync();
        Assert.InRange(await tab.Page.Locator(".file-row").CountAsync(), 10, 60);
        await tab.Field("Filter").FillAsync("4321");
        await Expect(tab.Page.Locator(".file-row a")).ToHaveTextAsync(["file4321.txt"]);
    }

    [Fact]
    public async Task Tab_accepts_what_llmAssistant_suggests()
    {
        using var model = new ModelServer { Usual = "a + b" };
        Write("add.py", "def add(a, b):\n    ");
        Product.Workspace.Write(".ploinky/.secrets", $"OPENAI_BASE_URL={model.Url}/v1\nLLM_MODEL=local\n");
        Product.Workspace.Enable("ploinky", "llmAssistant");
        try
        {
            await Product.Deployment.WaitUntilServingAsync("llmAssistant");
            await using var tab = await OpenAsync("add.py");
            await Expect(tab.Button("Completion on")).ToBeVisibleAsync();
            await TypeAtEndAsync(tab, "add.py", "return ");
            await Expect(tab.Page.Locator(".cm-ghost")).ToHaveTextAsync("a + b");
            await tab.CheckAsync("completion");
            await tab.Page.Keyboard.PressAsync("Tab");
            await tab.Page.Keyboard.PressAsync("Control+s");

            await ExpectFileAsync("add.py", "def add(a, b):\n    return a + b");
            Assert.Contains("def add(a, b):\n    return ", model.Requests.Last().Prompt);
        }
        finally
        {
            Product.Workspace.Disable("llmAssistant");
        }
    }

    private static async Task TypeAtEndAsync(Tab tab, string file, string text)
    {
        await tab.Role(AriaRole.Textbox, file).PressAsync("Control+End");
        await tab.Page.Keyboard.InsertTextAsync(text);
        await Expect(tab.Text("Unsaved changes")).ToBeVisibleAsync();
    }
}

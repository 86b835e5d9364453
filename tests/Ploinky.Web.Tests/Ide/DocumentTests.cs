namespace Ploinky.Web.Tests.Ide;

public sealed class DocumentTests(IdeProduct product) : IdeTest(product)
{
    [Fact]
    public async Task In_each_sample_document_a_changed_variable_updates_its_dependents_and_no_other_byte()
    {
        var samples = Directory.GetFiles(Checkout.PathOf("tests/Ploinky.Soplang.Tests/Corpus/documents"))
            .ToDictionary(path => Path.GetFileName(path), File.ReadAllText);
        samples.ToList().ForEach(sample => Write(sample.Key, sample.Value));
        await using var tab = await OpenAsync("bakery-prices.md");
        await ExpectValueAsync(tab, "dozen", "84");
        await SetAsync(tab, "flour", "2");
        await ExpectValueAsync(tab, "dozen", "60");
        await ExpectValueAsync(tab, "offer", "list price");
        await SetAsync(tab, "founded", "1990");
        await ExpectValueAsync(tab, "sign", "Rye loaf: 5 coins, since 1990");
        Assert.Equal(samples["bakery-prices.md"].Replace(":= 3", ":= 2").Replace("1987", "1990"), Read("bakery-prices.md"));
        await tab.CheckAsync("document", inDarkToo: true);

        // Its only input is the bakery's, so it is changed there while this document is open.
        await tab.Link("market-stall.md").ClickAsync();
        await ExpectValueAsync(tab, "board", "Today 7 coins");
        Write("bakery-prices.md", samples["bakery-prices.md"]);
        await ExpectValueAsync(tab, "board", "Today 9 coins");
        await UseAsync(tab, "Chapter 1", "Edit commands");
        await ReplaceAsync(tab, "Commands", "@stallPrice markup $loaf 5");
        await ExpectValueAsync(tab, "board", "Today 12 coins");
        Assert.Equal(samples["market-stall.md"].Replace("$loaf 2", "$loaf 5"), Read("market-stall.md"));
        await tab.Role(AriaRole.Tab, "Graph").ClickAsync();
        await Expect(tab.Page.GetByRole(AriaRole.Img, new() { Name = "loaf needs bakery/loaf" })).ToContainTextAsync("Today 12 coins");
        await tab.CheckAsync("graph");

        await tab.Link("loose-notes.md").ClickAsync();
        await SetAsync(tab, "heat", "180");
        await ExpectValueAsync(tab, "closing", "Done at 190");
        await tab.Button("Run block").ClickAsync();
        await Expect(Console(tab)).ToContainTextAsync("fenced = \"never built\"");
        await ExpectValueAsync(tab, "fenced", "never built");
        await Expect(tab.Page.Locator(".prose").First).ToHaveTextAsync("Loose notes");
        await tab.CheckAsync("block");
    }

    [Fact]
    public async Task An_error_shows_at_its_variable_and_a_run_shows_what_scripts_print()
    {
        const string Commands = "@word := a\n@echo := $word\n@say jsdef\nconsole.log('hello');\nend\n@said !say\n@lost := $nowhere";
        Write("run.md", Marker("document", new { commands = Commands }));
        await using var tab = await OpenAsync("run.md");
        await Expect(Variable(tab, "lost").GetByRole(AriaRole.Alert)).ToContainTextAsync("nowhere");
        await tab.Button("Run").ClickAsync();
        await Expect(Console(tab)).ToContainTextAsync("hello");
        await Expect(Console(tab)).ToContainTextAsync("1 error");
        await tab.CheckAsync("errors");

        foreach (var text in new[] { $"$x \"100%22\" ' ` [y] --> {Markup}", "await" })
        {
            await SetAsync(tab, "word", text);
            await ExpectValueAsync(tab, "echo", text);
        }
    }

    [Fact]
    public async Task Chapters_paragraphs_comments_contents_and_references_are_edited_in_place()
    {
        Write("book.md", "");
        await using var tab = await OpenAsync("book.md");
        await tab.Button("Add chapter").ClickAsync();
        await ReplaceAsync(tab, "Title", "Rye");
        await tab.Button("Add paragraph").ClickAsync();
        await ReplaceAsync(tab, "Text", $"**First** {Markup}");
        await MenuAsync(tab, "Paragraph 1.1", "Add paragraph below");
        await ReplaceAsync(tab, "Text", "Second");
        await MenuAsync(tab, "Paragraph 1.2", "Move up");
        await Expect(tab.Page.Locator("paragraph-item .prose")).ToHaveTextAsync(["Second", $"First {Markup}"]);

        await MenuAsync(tab, "Document", "Add table of contents");
        await tab.Button("Add chapter").ClickAsync();
        await ReplaceAsync(tab, "Title", "Wheat");
        await MenuAsync(tab, "Paragraph 1.1", "Cut");
        await MenuAsync(tab, "Chapter 2", "Paste paragraph");
        await UseAsync(tab, "Paragraph 2.1", "Comment");
        await tab.Role(AriaRole.Textbox, "Comment").FillAsync("Say more");
        await ConfirmAsync(tab, "Add comment");
        await MenuAsync(tab, "Document", "Add reference");
        await Dialog(tab).GetByLabel("Title").FillAsync("Grains");
        await ConfirmAsync(tab, "Save");
        await tab.CheckAsync("book");

        await MenuAsync(tab, "Chapter 1", "Delete");
        await ConfirmAsync(tab, "Delete");
        Assert.Matches(@"(?s)\n- \[Chapter 1: Wheat\]\S+\n\n.*## Wheat\n.*Say more.*\nSecond\n.*\n1\. \*Grains\*\.\n$", Read("book.md"));
        Assert.DoesNotMatch("Rye|First", Read("book.md"));
    }

    [Fact]
    public async Task An_unsaved_paragraph_survives_a_reload_and_never_silently_replaces_someone_elses()
    {
        static string Text(string first, string second) =>
            ($"\uFEFF{Marker("chapter", new { id = "c" })}## One\n{first}\n\n\n{Marker("paragraph", new { id = "p" })}{second}\n\n"
                + "```soplang\n  @kept :=   1\n```  \n").Replace("\n", "\r\n");
        Write("both.md", Text("a", "b"));
        await using var tab = await OpenAsync("both.md");
        await tab.Role(AriaRole.Group, "Paragraph 1.2").GetByText("b", new() { Exact = true }).ClickAsync();
        await tab.Role(AriaRole.Textbox, "Text").PressAsync("Control+Home");
        await tab.Page.Keyboard.InsertTextAsync("my ");
        await Expect(tab.Role(AriaRole.Textbox, "Text")).ToContainTextAsync("my b");
        await tab.Page.ReloadAsync();

        // A change to another paragraph is no obstacle.
        await Expect(tab.Role(AriaRole.Textbox, "Text")).ToContainTextAsync("my b");
        Write("both.md", Text("their a", "b"));
        await tab.Button("Save").ClickAsync();
        await Expect(tab.Role(AriaRole.Textbox, "Text")).ToHaveCountAsync(0);
        Assert.Equal(System.Text.Encoding.UTF8.GetBytes(Text("their a", "my b")), File.ReadAllBytes(PathOf("both.md")));

        await UseAsync(tab, "Paragraph 1.1", "Edit text");
        await tab.Role(AriaRole.Textbox, "Text").FillAsync("my a");
        Write("both.md", Text("their last a", "my b"));
        await tab.Button("Save").ClickAsync();
        await Expect(tab.Page.Locator(".theirs")).ToHaveTextAsync("their last a");
        Assert.Contains("their last a", Read("both.md"));
        await tab.CheckAsync("conflict");
        await tab.Button("Keep mine").ClickAsync();
        await ExpectFileAsync("both.md", Text("my a", "my b")[1..]);
    }

    [Fact]
    public async Task In_a_document_of_three_hundred_chapters_an_edit_redraws_only_its_own_paragraph()
    {
        Write("long.md", Marker("document", new { commands = "@n0 := 0" }) + string.Concat(
            from i in Enumerable.Range(1, 300)
            select $"{Marker("chapter", new { id = $"c{i}", commands = $"@n{i} math $n{i - 1} + 1" })}## Part {i}\n"
                + $"{Marker("paragraph", new { id = $"p{i}" })}Some *words* about part {i}.\n\n"));
        await using var tab = await OpenAsync("long.md");
        await SetAsync(tab, "n0", "1000");
        await tab.Role(AriaRole.Tab, "Outline").ClickAsync();
        await tab.Field("Find a chapter").FillAsync("300");
        await tab.Page.Locator(".outline-row").ClickAsync();
        await Expect(tab.Page.Locator("chapter-item .chip").Last).ToHaveTextAsync("n3001300");

        await tab.Page.EvaluateAsync("""
            window.redrawn = new Set();
            new MutationObserver((all) => all.forEach(({ target }) => redrawn.add(target.parentElement?.closest('chapter-item')?.number)))
              .observe(document.querySelector('.sheet'), { subtree: true, childList: true, characterData: true });
            """);
        await tab.Page.Locator("paragraph-item em").Last.ClickAsync();
        await tab.Page.Keyboard.InsertTextAsync(" The end.");
        await tab.Page.Keyboard.PressAsync("Control+s");
        await Expect(tab.Page.Locator("paragraph-item .prose").Last).ToHaveTextAsync("Some words about part 300. The end.");

        // The pointer may have crossed others on its way, which gives them their tools.
        Assert.InRange(await tab.Page.EvaluateAsync<int>("redrawn.size"), 1, 5);
        Assert.InRange(await tab.Page.Locator(".tools").CountAsync(), 1, 10);
    }

    private static async Task ReplaceAsync(Tab tab, string field, string text)
    {
        await tab.Role(AriaRole.Textbox, field).PressAsync("Control+a");
        await tab.Page.Keyboard.InsertTextAsync(text);
        await tab.Page.Keyboard.PressAsync("Control+s");
        await Expect(tab.Role(AriaRole.Textbox, field)).ToHaveCountAsync(0);
    }

    private static async Task MenuAsync(Tab tab, string part, string item)
    {
        await UseAsync(tab, part, $"More for this {part.Split(' ')[0].ToLowerInvariant()}");
        await ChooseAsync(tab, item);
    }
}

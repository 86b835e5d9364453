using System.Text.RegularExpressions;

namespace Ploinky.Web.Tests.Ide;

public sealed class PluginHostTests(IdeProduct product) : IdeTest(product)
{
    private const string Paragraph = "Paragraph 1.1";

    [Fact]
    public async Task The_Uppercase_plugin_and_the_manuals_example_work_as_they_are_written()
    {
        AddUppercase();
        var text = $"rye $$element ${{this.element}} {Markup}";
        Write("a.md", Document(text));
        await using var tab = await OpenAsync("a.md");
        await UseAsync(tab, Paragraph, "Uppercase paragraph");
        await Expect(Dialog(tab).Locator("strong")).ToHaveTextAsync(text);
        await tab.CheckAsync("uppercase");
        await ConfirmAsync(tab, "Apply");
        await Expect(tab.Text("Paragraph updated successfully!")).ToHaveCountAsync(1);
        Assert.Equal(Document(text.ToUpperInvariant()), Read("a.md"));

        await UseAsync(tab, Paragraph, "Sign");
        await tab.Field("Initials").FillAsync("RB");
        await ConfirmAsync(tab, "Add them");
        Assert.Equal(Document($"{text.ToUpperInvariant()} (RB)"), Read("a.md"));
    }

    [Fact]
    public async Task An_embedded_plugin_gets_its_lifecycle_styles_dependencies_tools_and_status()
    {
        Plugin("life-cycle", """ "location": ["chapter", "infoText"], "dependencies": [{ "name": "ask-back", "path": "parts/ask" }] """,
            """<p>$$count of $$data-type</p><button data-local-action="add 2 3">Add</button>""",
            """
            constructor(element, invalidate) {
              Object.assign(this, { element, invalidate });
              invalidate(async () => { this.count = (await assistOS.appServices.callTool('soplangAgent', 'get_types')).json.length && 1; });
            }
            async add(_, a, b) {
              this.count += +a + +b + await assistOS.UI.showModal('ask-back', { amount: 4 }, true);
              await this.element.closest('chapter-item').webSkelPresenter.updateStatus('ok', 'chapter', 'life-cycle');
              this.invalidate();
            }
            afterUnload() { assistOS.showToast(`Unloaded at ${this.count}`); }
            """);
        Write("IDE-plugins/life-cycle/life-cycle.css", "@media screen { h1, p { font-style: italic } }");
        Write("IDE-plugins/parts/ask.html", """<button data-local-action="give">Give $$data-amount</button>""");
        Write("IDE-plugins/parts/ask.js", """
            export class Ask {
              constructor(element, invalidate) { this.element = element; invalidate(); }
              give() { assistOS.UI.closeModal(this.element, +this.element.dataset.amount); }
            }
            """);
        Write("a.md", Document("Plain"));
        await using var tab = await OpenAsync("a.md");
        await UseAsync(tab, "Chapter 1", "life-cycle");
        await Expect(tab.Text("1 of chapter")).ToHaveCSSAsync("font-style", "italic");
        await Expect(tab.Text("Plain")).ToHaveCSSAsync("font-style", "normal");
        await tab.Button("Add").ClickAsync();
        await ConfirmAsync(tab, "Give 4");
        await Expect(tab.Page.Locator(".chapter-plugin-container")).ToContainTextAsync("10 of chapter");
        await Expect(tab.Button("life-cycle: ok")).ToBeVisibleAsync();

        await Within(tab.Page.Locator(".description"), "life-cycle").ClickAsync();
        await Expect(tab.Text("Unloaded at 10")).ToBeVisibleAsync();
        await Expect(tab.Text("1 of infoText")).ToBeVisibleAsync();
    }

    [Fact]
    public async Task Broken_plugins_are_reported_and_break_nothing_else()
    {
        const string Modal = """ "location": "paragraph", "type": "modal" """;
        Plugin("bad-config", "oops", "", "");
        Plugin("bad-syntax", Modal, "", "constructor( {");
        Plugin("bad-render", Modal, "", "constructor(_, invalidate) { invalidate(); } beforeRender() { throw new Error('No data.'); }");
        Plugin("ide-app", Modal, "", "");
        Write("a.md", Document("rye"));
        await using var tab = await OpenAsync("a.md");
        await UseAsync(tab, Paragraph, "bad-syntax");
        await UseAsync(tab, Paragraph, "ide-app");
        await UseAsync(tab, Paragraph, "bad-render");
        await Expect(Dialog(tab)).ToContainTextAsync("The plugin bad-render failed: No data.");
        await ConfirmAsync(tab, "Close");

        await UseAsync(tab, Paragraph, "Sign");
        await tab.Field("Initials").FillAsync("RB");
        await ConfirmAsync(tab, "Add them");
        Assert.Equal(Document("rye (RB)"), Read("a.md"));
        await tab.Button("Console").ClickAsync();
        foreach (var cause in new[] { "bad-config/config.json:1", "bad-syntax.js could not be loaded", "belongs to the IDE", "No data." })
        {
            await Expect(Console(tab)).ToContainTextAsync(cause);
        }
    }

    [Fact]
    public async Task A_plugin_in_the_admins_browser_is_not_the_admin()
    {
        Plugin("who-am-i", """ "location": "paragraph" """, "<output>${this.found}</output>", """
            constructor(_, invalidate) { invalidate(); }
            async beforeRender() {
              const { name, admin } = await (await fetch('/auth/whoami')).json();
              const proofs = performance.getEntriesByType('navigation')[0].serverTiming.length;
              const managed = (await fetch('/api/v1beta/workloads')).status;
              const read = await assistOS.appServices.callTool('explorer', 'list_directory', { path: '.ploinky/state' }).catch(() => 'refused');
              this.found = [name, admin, proofs, managed, read].join(' ');
            }
            """);
        Write("a.md", Document("rye"));
        await using var tab = await Product.OpenAsAdminAsync("/explorer/");
        tab.Tolerate("status of 401");
        await tab.Page.GotoAsync(LinkTo("a.md"));
        await UseAsync(tab, Paragraph, "who-am-i");

        await Expect(tab.Page.Locator("who-am-i output")).ToHaveTextAsync("anonymous false 0 401 refused");
    }

    private static string Document(string text) =>
        $"{Marker("chapter", new { id = "c" })}## One\n{Marker("paragraph", new { id = "p" })}{text}\n";

    /// <summary>The example of the original Explorer's plugin guide, whose steps 2 to 4 each print one file.</summary>
    private void AddUppercase()
    {
        var guide = Requires.Document("*_plugins.txt");
        var files = Regex.Matches(guide, @"^[2-4]\. (\S+\.\w+)\n\n((?s:.*?))(?=^\d\. |^× )", RegexOptions.Multiline);
        Assert.Equal(3, files.Count);
        files.ToList().ForEach(file => Write($"IDE-plugins/uppercase/{file.Groups[1]}", file.Groups[2].Value));
    }

    private void Plugin(string tag, string config, string template, string members)
    {
        Write($"IDE-plugins/{tag}/config.json", $"{{{config}}}");
        Write($"IDE-plugins/{tag}/{tag}.html", template);
        Write($"IDE-plugins/{tag}/{tag}.js", $"export class Presenter {{ {members} }}");
    }
}

using System.Text.Json;
using System.Text.RegularExpressions;

namespace Ploinky.Web.Tests.Ide;

/// <summary>The product for the IDE. Each test works in a folder of its own.</summary>
[CollectionDefinition(nameof(IdeProduct))]
public sealed class IdeProduct(Chromium chromium) : Product(chromium), ICollectionFixture<IdeProduct>
{
    public override async ValueTask InitializeAsync()
    {
        await base.InitializeAsync();
        await Task.WhenAll(new[] { "explorer", "soplangAgent" }.Select(Deployment.WaitUntilServingAsync));
    }

    protected override bool IsOneProcess => true;

    protected override void Prepare()
    {
        var manual = File.ReadAllText(Checkout.PathOf("docs/ide-plugins.md"));
        foreach (Match file in Regex.Matches(manual, @"^`(IDE-plugins/.+)`\n\n```\w+\n((?s:.*?))```", RegexOptions.Multiline))
        {
            Workspace.Write(file.Groups[1].Value, file.Groups[2].Value);
        }
    }
}

[Collection(nameof(IdeProduct))]
public abstract class IdeTest(IdeProduct product) : IDisposable
{
    /// <summary>Would load an image, which the tests would see fail, and run a script.</summary>
    protected const string Markup = "<img src=/markup onerror=console.error('ran')>";

    protected IdeProduct Product => product;

    protected string Folder { get; } = Directory.CreateDirectory(product.Workspace.PathOf($"work-{Guid.NewGuid():N}"[..9])).Name;

    public void Dispose()
    {
        Directory.Delete(PathOf(""), recursive: true);
        GC.SuppressFinalize(this);
    }

    protected static string Marker(string kind, object fields) =>
        $"<!-- {{\"achilles-ide-{kind}\":{JsonSerializer.Serialize(fields)}}} -->\n";

    protected static ILocator Within(ILocator part, string button) =>
        part.GetByRole(AriaRole.Button, new() { Name = button, Exact = true });

    protected static ILocator Dialog(Tab tab) => tab.Page.GetByRole(AriaRole.Dialog).Last;

    protected static ILocator Variable(Tab tab, string name) => tab.Role(AriaRole.Group, name);

    protected static ILocator Console(Tab tab) => tab.Role(AriaRole.Log, "Console");

    protected static Task ExpectValueAsync(Tab tab, string name, string value) =>
        Expect(Variable(tab, name).Locator(".value")).ToHaveTextAsync(value);

    protected static async Task SetAsync(Tab tab, string name, string value)
    {
        await tab.Role(AriaRole.Textbox, $"Value of {name}").FillAsync(value);
        await tab.Page.Keyboard.PressAsync("Enter");
    }

    /// <summary>Presses one of the tools of a part, such as "Paragraph 1.2".</summary>
    protected static async Task UseAsync(Tab tab, string part, string tool)
    {
        await tab.Role(AriaRole.Group, part).HoverAsync(new() { Position = new() { X = 4, Y = 4 } });
        await Within(tab.Role(AriaRole.Group, part), tool).ClickAsync();
    }

    protected static Task ChooseAsync(Tab tab, string item) => tab.Role(AriaRole.Menuitem, item).ClickAsync();

    /// <summary>Presses the top dialog's button, and waits for that dialog to close.</summary>
    protected static async Task ConfirmAsync(Tab tab, string button)
    {
        await Expect(Within(Dialog(tab), button)).ToBeVisibleAsync();
        var open = await tab.Page.Locator("dialog").CountAsync();
        await Within(Dialog(tab), button).ClickAsync();
        await Expect(tab.Page.Locator("dialog")).ToHaveCountAsync(open - 1);
    }

    protected string PathOf(string name) => product.Workspace.PathOf($"{Folder}/{name}");

    protected string Write(string name, string text) => product.Workspace.Write($"{Folder}/{name}", text);

    protected string Read(string name) => File.ReadAllText(PathOf(name));

    protected string LinkTo(string name) => $"/explorer/#file-exp/{Folder}/{name}";

    protected Task<Tab> OpenAsync(string name = "") => product.OpenAsync(LinkTo(name));

    protected Task ExpectFileAsync(string name, string text) =>
        Eventually.Gives(() => Task.FromResult(File.Exists(PathOf(name)) ? Read(name) : null), now => now == text, $"{name} is {text}");

    protected Task ExpectInFileAsync(string name, string text) =>
        Eventually.Gives(() => Task.FromResult(Read(name)), now => now.Contains(text), $"{name} holds {text}");
}

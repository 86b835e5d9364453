using System.Text.Json;

namespace Ploinky.Web.Tests.Admin;

/// <summary>The product for the dashboard, the terminal and the chat. Tests that change a workload add their own.</summary>
[CollectionDefinition(nameof(AdminProduct))]
public sealed class AdminProduct(Chromium chromium) : Product(chromium), ICollectionFixture<AdminProduct>
{
    /// <summary>Would load an image, which the tests would see fail, and run a script.</summary>
    public const string Markup = "<img src=/markup onerror=console.error('ran')><b>bold</b>";

    public static string Server { get; } = Checkout.PathOf("tests/Ploinky.Web.Tests/Admin/notes-server.mjs");

    public string Home => Path.Join(Workspace.Outside, "home");

    public override async ValueTask InitializeAsync()
    {
        await base.InitializeAsync();
        await Deployment.WaitUntilServingAsync("demo");
    }

    /// <summary>Adds the notes server under a name, and waits for it.</summary>
    public Task AddServerAsync(string name)
    {
        Workspace.AddServer(name, JsonSerializer.Serialize(new { name, image = "cmd://node", cmd_args = new[] { Server } }));
        return Deployment.WaitUntilServingAsync(name);
    }

    /// <summary>Runs the <c>ploinky</c> command in the workspace, and gives its JSON.</summary>
    public async Task<JsonElement> CommandAsync(params string[] words)
    {
        string[] command = [Checkout.AssemblyOf("Ploinky.Cli"), "--json", .. words];
        var lines = (await TestProcess.RunAsync("dotnet", command, Deployment.Settings, Workspace.Root)).Split('\n');
        return JsonElement.Parse(string.Concat(lines.Where(line => line is not ['✓', ..])));
    }

    protected override void Prepare()
    {
        Settings["HOME"] = Directory.CreateDirectory(Home).FullName;
        Settings["SHELL"] = "/bin/sh";
        Settings["PLOINKY_REPO_BASE"] = Path.Join(Workspace.Outside, "well-known");
        Settings["PLOINKY_CONSOLE_GRACE_SECONDS"] = "10";
        Settings["PLOINKY_APPROVAL_WAIT_SECONDS"] = "600";

        Workspace.EnableDemo();
        Workspace.WriteAgentFile("bot", "bot.mjs", File.ReadAllText(Checkout.PathOf("tests/Ploinky.Web.Tests/Admin/bot.mjs")));
        Workspace.WriteAgentFile("bot", "index.html", "<!doctype html><title>An agent's page</title><link rel=icon href=data:,>");
        Workspace.AddAgent("bot", config: null, """{ "cli": "node /code/bot.mjs" }""");
        Workspace.Write(".ploinky/policy.yaml", """
            version: 1
            audit_config: {}
            workloads:
              guarded: { require_approval: [save], pin_tools: true }
            """);
    }
}

[Collection(nameof(AdminProduct))]
public abstract class AdminTest(AdminProduct product)
{
    protected AdminProduct Product => product;

    protected Deployment Deployment => product.Deployment;

    protected static ILocator Within(ILocator part, string button) =>
        part.GetByRole(AriaRole.Button, new() { Name = button, Exact = true });

    /// <summary>Presses a dialog's button, and waits for the dialog to close.</summary>
    protected static async Task ConfirmAsync(Tab tab, string button)
    {
        await Within(tab.Page.GetByRole(AriaRole.Dialog), button).ClickAsync();
        await Expect(tab.Page.GetByRole(AriaRole.Dialog)).ToHaveCountAsync(0);
    }

    protected static ILocator Row(Tab tab, string text) => tab.Page.GetByRole(AriaRole.Row).Filter(new() { HasText = text });
}

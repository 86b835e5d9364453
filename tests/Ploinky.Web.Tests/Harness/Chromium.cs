[assembly: AssemblyFixture(typeof(Chromium))]

namespace Ploinky.Web.Tests.Harness;

/// <summary>The machine's own Chromium, started when the first test needs it.</summary>
public sealed class Chromium : IAsyncDisposable
{
    private const string HeadlessShell = "/usr/bin/chromium-headless-shell";

    private readonly Lazy<Task<(IPlaywright Driver, IBrowser Browser)>> _running = new(LaunchAsync);

    /// <summary>A browser profile with no cookies and no storage.</summary>
    public async Task<IBrowserContext> NewProfileAsync(Uri? site = null)
    {
        var profile = await (await _running.Value).Browser.NewContextAsync(new()
        {
            BaseURL = site?.ToString(),
            ViewportSize = Tab.Desktop,
            ReducedMotion = ReducedMotion.Reduce,
            Locale = "en-GB",
            Permissions = ["clipboard-read", "clipboard-write"],
        });
        profile.SetDefaultTimeout((float)Eventually.Deadline.TotalMilliseconds);
        return profile;
    }

    public async ValueTask DisposeAsync()
    {
        if (_running is { IsValueCreated: true, Value.IsCompletedSuccessfully: true })
        {
            var (driver, browser) = await _running.Value;
            await browser.CloseAsync();
            driver.Dispose();
        }
    }

    private static async Task<(IPlaywright, IBrowser)> LaunchAsync()
    {
        // The same engine without the browser's own windows, which cost more than the pages do.
        var program = File.Exists(HeadlessShell) ? HeadlessShell : Requires.Program("chromium");
        SetDefaultExpectTimeout((float)Eventually.Deadline.TotalMilliseconds);
        var driver = await Playwright.CreateAsync();

        // The browser's own services get no name resolved, so nothing leaves the machine.
        string[] offline = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost"];
        return (driver, await driver.Chromium.LaunchAsync(new() { ExecutablePath = program, Args = [.. offline, "--disable-gpu"] }));
    }
}

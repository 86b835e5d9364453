using System.Collections.Concurrent;
using Deque.AxeCore.Commons;
using Deque.AxeCore.Playwright;

namespace Ploinky.Web.Tests.Harness;

/// <summary>A page that fails its test, on closing, if anything in its profile logged an error or asked another host.</summary>
public sealed class Tab : IAsyncDisposable
{
    private readonly ConcurrentQueue<string> _errors = [];
    private readonly List<string> _tolerated = [];

    private Tab(IPage page)
    {
        Page = page;
        page.Context.WebError += (_, error) => _errors.Enqueue(error.Error);
        page.Context.Console += (_, message) => Note(message.Type == "error", $"{message.Text} at {message.Location}");
        page.Context.Request += (_, request) => Note(IsElsewhere(request.Url), $"A request to another host: {request.Url}");
    }

    public static ViewportSize Desktop => new() { Width = 1280, Height = 800 };

    public IPage Page { get; }

    /// <summary>The tab closes the profile when it closes.</summary>
    public static async Task<Tab> OpenAsync(IBrowserContext profile) => new(await profile.NewPageAsync());

    public ILocator Role(AriaRole role, string name) => Page.GetByRole(role, new() { Name = name, Exact = true });

    public ILocator Button(string name) => Role(AriaRole.Button, name);

    public ILocator Link(string name) => Role(AriaRole.Link, name);

    public ILocator Field(string label) => Page.GetByLabel(label);

    public ILocator Text(string text) => Page.GetByText(text);

    /// <summary>Expects errors that hold this text. Chromium logs one for every reply of 400 or more, such as "status of 404".</summary>
    public void Tolerate(string text) => _tolerated.Add(text);

    /// <summary>Fails on a serious or critical accessibility finding in the page as it is now.</summary>
    /// <param name="name">For its screenshots, which are saved if PLOINKY_SCREENSHOTS names a folder.</param>
    /// <param name="inDarkToo">Whether to check the dark theme as well, which takes as long again.</param>
    public async Task CheckAsync(string name, bool inDarkToo = false)
    {
        if (Environment.GetEnvironmentVariable("PLOINKY_SCREENSHOTS") is { Length: > 0 } folder)
        {
            await PhotographAsync(Path.Join(folder, name));
        }

        await AuditAsync(name);
        if (inDarkToo)
        {
            await UseAsync(ColorScheme.Dark);
            await AuditAsync($"{name} in the dark");
            await UseAsync(ColorScheme.Light);
        }
    }

    public async ValueTask DisposeAsync()
    {
        var errors = _errors.Where(error => !_tolerated.Exists(error.Contains)).ToList();
        await Page.Context.CloseAsync();
        Assert.True(errors.Count == 0, $"The browser reported:\n{string.Join('\n', errors)}");
    }

    private static bool IsElsewhere(string url) => url.StartsWith("http", StringComparison.Ordinal) && !new Uri(url).IsLoopback;

    private void Note(bool isError, string text)
    {
        if (isError)
        {
            _errors.Enqueue(text);
        }
    }

    private async Task AuditAsync(string name)
    {
        var result = await Page.RunAxe(new AxeRunOptions { ResultTypes = [ResultType.Violations], Iframes = false });
        var findings = result.Violations.Where(rule => rule.Impact is "serious" or "critical")
            .SelectMany(rule => rule.Nodes.Select(node => $"{rule.Id}: {rule.Help}: {node.Html}"))
            .ToList();
        Assert.True(findings.Count == 0, $"axe-core found in {name}:\n{string.Join('\n', findings)}");
    }

    private async Task UseAsync(ColorScheme scheme)
    {
        await Page.EmulateMediaAsync(new() { ColorScheme = scheme });
        await Page.EvaluateAsync("new Promise(requestAnimationFrame)");
    }

    private async Task PhotographAsync(string path)
    {
        await UseAsync(ColorScheme.Dark);
        await Page.ScreenshotAsync(new() { Path = $"{path}-dark.png" });
        await UseAsync(ColorScheme.Light);
        await Page.ScreenshotAsync(new() { Path = $"{path}-light.png" });
        await Page.SetViewportSizeAsync(390, 800);
        await UseAsync(ColorScheme.Light);
        await Page.ScreenshotAsync(new() { Path = $"{path}-phone.png" });
        await Page.SetViewportSizeAsync(Desktop.Width, Desktop.Height);
    }
}

using System.Net;

namespace Ploinky.Router.Tests.Access;

/// <summary>Keeps cookies, and sends the headers that a browser sends with a page's address and with a script's request.</summary>
internal sealed class Browser(Uri router, string? user = null)
{
    public CookieContainer Cookies { get; } = new();

    /// <summary>A script of any page at the Router's origin.</summary>
    public HttpClient Script => field ??= Client(("Sec-Fetch-Site", "same-origin"), ("Sec-Fetch-Dest", "empty"));

    /// <summary>The address bar, with no redirect followed.</summary>
    public HttpClient Bar => field ??= Client(("Sec-Fetch-Site", "none"), ("Sec-Fetch-Dest", "document"), ("X-User", user ?? ""));

    public static string? ProofIn(HttpResponseMessage page) =>
        page.Headers.TryGetValues("Server-Timing", out var timing) ? timing.Single().Split('"')[1] : null;

    public HttpClient Client(params (string Name, string Value)[] headers)
    {
        var handler = new SocketsHttpHandler { CookieContainer = Cookies, AllowAutoRedirect = false };
        var client = new HttpClient(handler) { BaseAddress = router };
        Array.ForEach(headers, header => client.DefaultRequestHeaders.TryAddWithoutValidation(header.Name, header.Value));
        return client;
    }

    /// <param name="stopAt">The path of a redirect that is not to be followed.</param>
    public async Task<HttpResponseMessage> OpenAsync(string address, string? stopAt = null)
    {
        for (var url = new Uri(router, address); ;)
        {
            var response = await Bar.GetAsync(url);
            if (response.Headers.Location is not { } next || (url = new(url, next)).AbsolutePath == stopAt)
            {
                return response;
            }
        }
    }
}

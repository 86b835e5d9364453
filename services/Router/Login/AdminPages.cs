using Ploinky.Router.Access;

namespace Ploinky.Router.Login;

/// <summary>
/// Keeps the pages that act as the admin apart from agents' pages of the same origin. Such a page is given the login's proof in a header
/// that only its own script can read, and no other page can frame it, hold its window or stand between it and the network.
/// </summary>
internal sealed class AdminPages(Logins logins)
{
    public const string OpenerPolicy = "Cross-Origin-Opener-Policy";

    private static readonly Refusal NoServiceWorkers =
        new(StatusCodes.Status403Forbidden, "Service workers are not served, since one could read the admin's pages.");

    public static Refusal? Threat(HttpRequest request) => request.Headers.ContainsKey("Service-Worker") ? NoServiceWorkers : null;

    /// <summary>For any page that is shown a secret.</summary>
    public static void Isolate(IHeaderDictionary headers)
    {
        headers[OpenerPolicy] = "same-origin";
        headers.Append("Content-Security-Policy", "frame-ancestors 'none'");
        headers.CacheControl = "no-store";
        headers.XContentTypeOptions = "nosniff";
        headers["Referrer-Policy"] = "same-origin";
    }

    public void Shield(HttpContext context) => context.Response.OnStarting(() =>
    {
        var (request, response) = (context.Request, context.Response);
        Isolate(response.Headers);

        // No script can set this header. A browser that does not send it does not honour the opener policy either.
        if (request.Headers["Sec-Fetch-Dest"] == "document" && response.StatusCode == StatusCodes.Status200OK
            && logins.Find(request) is { IsAdmin: true })
        {
            response.Headers["Server-Timing"] = $"proof;desc=\"{logins.ProofFor(request)}\"";
        }

        return Task.CompletedTask;
    });
}

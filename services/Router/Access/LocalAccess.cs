using System.Net;
using Ploinky.Router.ProxyPorts;

namespace Ploinky.Router.Access;

/// <summary>With no login, what keeps out other machines, and web pages that would use the user's browser as their way in.</summary>
internal static class LocalAccess
{
    /// <summary>Why the request is not a local one, or null if it is.</summary>
    public static string? Fault(HttpContext context, Site site, bool allowLinks)
    {
        var request = context.Request;
        if ((context.Connection.RemoteIpAddress is not { } remote || !IPAddress.IsLoopback(remote)) && !IsOpen(context))
        {
            return "Only this machine may call the Router. Set PLOINKY_AUTH=token to let others in.";
        }

        // A hostile site can point its own name at 127.0.0.1, but its name still arrives in Host.
        if (!IsLoopback(request.Host.Host) && !IsOpen(context))
        {
            return $"The Router answers to localhost and 127.0.0.1, not '{request.Host.Host}'. Set PLOINKY_AUTH=token to use another name.";
        }

        if (request.Headers.Origin is { Count: > 0 } origin && !site.Guests.Contains(origin.ToString())
            && !(Uri.TryCreate(origin, UriKind.Absolute, out var page) && IsLoopback(page.Host) && page.Port == (request.Host.Port ?? 80)))
        {
            return $"A page from '{origin}' may not call the Router. Add it to PLOINKY_CORS_ORIGINS to let it.";
        }

        // A browser sends no Origin for an image or a script, but it does say that another site asked.
        var isLink = allowLinks && HttpMethods.IsGet(request.Method) && request.Headers["Sec-Fetch-Dest"] == "document";
        return request.Headers["Sec-Fetch-Site"].ToString() is "cross-site" or "same-site" && !isLink && request.Headers.Origin.Count == 0
            ? "A page from another site may not call the Router."
            : null;
    }

    private static bool IsOpen(HttpContext context) => context.Features.Get<OpenPort>() is not null;

    private static bool IsLoopback(string host) =>
        host is "127.0.0.1"
        || host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
        || (IPAddress.TryParse(host, out var address) && IPAddress.IsLoopback(address));
}

using Microsoft.Net.Http.Headers;
using Ploinky.Router.Login;

namespace Ploinky.Router.Proxy;

/// <summary>Keeps a caller's credentials from what is behind the Router, and that from the browser's login.</summary>
internal static class CallerSecrets
{
    public static void RemoveFrom(HttpRequestMessage request, HttpRequest original, bool keepAuthorization)
    {
        if (!keepAuthorization)
        {
            request.Headers.Remove(HeaderNames.Authorization);
        }

        request.Headers.Remove(HeaderNames.Cookie);
        var others = original.Headers.Cookie.SelectMany(line => line!.Split(';', StringSplitOptions.TrimEntries))
            .Where(cookie => !IsLogin(cookie));
        if (string.Join("; ", others) is { Length: > 0 } cookies)
        {
            request.Headers.TryAddWithoutValidation(HeaderNames.Cookie, cookies);
        }
    }

    public static QueryString QueryOf(HttpRequest request) => request.Query.ContainsKey(Logins.ProofParameter)
        ? QueryString.Create(
            request.Query.Where(parameter => !parameter.Key.Equals(Logins.ProofParameter, StringComparison.OrdinalIgnoreCase)))
        : request.QueryString;

    /// <summary>A page with the same opener policy as the admin's pages could open one and keep hold of its window.</summary>
    public static void RemoveFrom(IHeaderDictionary response)
    {
        response.Remove(AdminPages.OpenerPolicy);
        response.SetCookie = new([.. response.SetCookie.Where(cookie => !IsLogin(cookie!))]);
    }

    private static bool IsLogin(string cookie) =>
        cookie.TrimStart(' ', '\t', '=').StartsWith(Logins.CookiePrefix, StringComparison.OrdinalIgnoreCase);
}

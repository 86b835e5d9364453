using System.Net;
using Ploinky.Router.Access;

namespace Ploinky.Router.Login;

/// <summary>The two pages of the login. They run no script and load nothing.</summary>
internal static class LoginPage
{
    private const string Style = """
        :root { color-scheme: light dark; font: 16px/1.5 Inter, system-ui, sans-serif; background: light-dark(#f7f7f9, #0e0f13); }
        main { max-width: 20rem; margin: 18vh auto 0; padding: 1.5rem; border: 1px solid light-dark(#e3e5ea, #272a34); }
        main { border-radius: .75rem; background: light-dark(#fff, #16181e); overflow-wrap: anywhere; }
        h1 { margin: 0 0 1rem; font-size: 1.25rem; }
        p, label { font-size: .875rem; }
        input, button { display: block; box-sizing: border-box; width: 100%; background: none; font: inherit; }
        input, button { margin: .25rem 0 .75rem; padding: .5rem .75rem; border: 1px solid GrayText; border-radius: .5rem; }
        button { border-color: transparent; background: #5046e0; color: white; cursor: pointer; }
        [role=alert] { color: light-dark(#b3261e, #ffb4ab); }
        """;

    public static IResult Form(string? returnTo, bool hasProvider, Refusal? failure) => Page(
        "Log in to Ploinky",
        failure?.Status,
        $"""
        {(failure is null ? "" : $"<p role=\"alert\">{Text(failure.Message)}</p>")}
        <form method="post" action="{LoginRoutes.Path}">
          <label for="token">Admin token or API token</label>
          <input id="token" name="token" type="password" autocomplete="off" required autofocus>
          <input name="returnTo" type="hidden" value="{Text(returnTo)}">
          <button>Log in</button>
        </form>
        <p>Or run <code>ploinky dashboard</code> for a link that logs you in.</p>
        {(hasProvider ? $"<a href=\"{Text(LoginRoutes.PathFor(returnTo))}\">Use single sign-on</a>" : "")}
        """);

    public static IResult Account(Caller caller) => Page("Logged in to Ploinky", null, $"""
        <p>You are <strong>{Text(caller.Name)}</strong>, an admin. Go to the <a href="/dashboard">dashboard</a>.</p>
        <form method="post" action="/auth/logout"><button>Log out</button></form>
        """);

    private static string? Text(string? text) => WebUtility.HtmlEncode(text);

    private static IResult Page(string title, int? status, string body) => Results.Text(
        $"""
        <!doctype html>
        <html lang="en">
        <meta charset="utf-8">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
        <link rel="icon" href="data:,">
        <title>{title}</title>
        <style>{Style}</style>
        <main><h1>{title}</h1>{body}</main>
        </html>
        """,
        "text/html; charset=utf-8",
        statusCode: status);
}

using Ploinky.Core;
using Ploinky.Core.Configuration;

namespace Ploinky.Router.Access;

/// <summary>The Router as clients and browsers see it: its own origins, and the other origins whose pages may call it.</summary>
internal sealed class Site
{
    public const string UrlSetting = "PLOINKY_PUBLIC_URL";

    private const string CorsSetting = "PLOINKY_CORS_ORIGINS";

    private readonly string? _public;

    public Site(GatewaySettings gateway, Func<string, string?> settings)
    {
        _public = settings(UrlSetting)?.Trim() is { Length: > 0 } url ? OriginIn(UrlSetting, url) : null;
        Origins = _public is null ? [gateway.Url.GetLeftPart(UriPartial.Authority), $"http://localhost:{gateway.Port}"] : [_public];
        Guests = [.. ListIn(settings(CorsSetting)).Select(origin => origin == "*" ? origin : OriginIn(CorsSetting, origin))];
        if (gateway.Auth == AuthMode.Local && Guests.Contains("*"))
        {
            throw new PloinkyException(
                $"{CorsSetting}=* would let every web page call your tools. Name the origins, or set PLOINKY_AUTH=token.");
        }
    }

    /// <summary>From the settings. A request's <c>Host</c> is its sender's to choose.</summary>
    public IReadOnlyList<string> Origins { get; }

    /// <summary>The origins that CORS lets in.</summary>
    public IReadOnlyList<string> Guests { get; }

    /// <summary>A setting's items, which commas or spaces part.</summary>
    public static string[] ListIn(string? setting) =>
        setting?.Split([',', ' ', '\t', '\r', '\n'], StringSplitOptions.RemoveEmptyEntries) ?? [];

    /// <summary>Whether a browser is loading a page. Only over HTTPS and on loopback does it say so outright.</summary>
    public static bool IsNavigation(HttpRequest request) => HttpMethods.IsGet(request.Method)
        && ((string?)request.Headers["Sec-Fetch-Dest"] is { } destination
            ? destination == "document"
            : request.Headers.Accept.ToString().StartsWith("text/html", StringComparison.Ordinal));

    /// <summary>For URLs that go back to the request's own sender.</summary>
    public string OriginOf(HttpRequest request) => _public ?? $"{request.Scheme}://{request.Host.ToUriComponent()}";

    /// <summary>Whether the request is surely not one that another site's page made a browser send.</summary>
    public bool IsFromOwnPage(HttpRequest request) => ((string?)request.Headers.Origin, (string?)request.Headers["Sec-Fetch-Site"]) switch
    {
        ({ } origin, _) => origin == _public || (origin.Split("://") is [_, var host] && host == request.Host.Value),
        (_, { } site) => site is "same-origin" or "none",
        _ => !IsNavigation(request),
    };

    private static string OriginIn(string setting, string text) =>
        Uri.TryCreate(text, UriKind.Absolute, out var url) && url is { Host: not "", PathAndQuery: "/" or "", UserInfo: "" }
        && !text.Contains('*')
            ? url.GetComponents(UriComponents.SchemeAndServer, UriFormat.UriEscaped)
            : throw new PloinkyException($"{setting} has '{text}'. Write an origin with no path, such as https://tools.example.com.");
}

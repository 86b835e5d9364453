using System.Text.Json;
using System.Text.Json.Nodes;
using Ploinky.Core.Network;
using Ploinky.Router.Access;

namespace Ploinky.Router.Oidc;

/// <summary>Reads the claims of a token that is known to be its issuer's.</summary>
internal static class UserClaims
{
    private const int LongestSubject = 255;

    /// <summary>For an issuer whose clock is ahead. An expiry gets no such grace.</summary>
    private static readonly TimeSpan ClockSkew = TimeSpan.FromMinutes(1);

    private static readonly string[] OwnPrefixes = [Callers.AgentPrefix, Callers.TokenPrefix, Callers.BrowserPrefix];

    /// <exception cref="OidcException">The token is not valid now.</exception>
    public static DateTimeOffset Expiry(JsonObject claims, DateTimeOffset now) =>
        TimeIn(claims["exp"]) is not { } expires ? throw new OidcException("This token does not say when it expires.")
        : expires <= now ? throw new OidcException("This token has expired.")
        : TimeIn(claims["nbf"]) > now + ClockSkew ? throw new OidcException("This token is not valid yet.")
        : expires;

    /// <summary>A claim that is one string or a list of them.</summary>
    public static string[] Strings(JsonNode? claim) =>
    [
        .. (claim is JsonArray list ? list : (IEnumerable<JsonNode?>)[claim])
            .Where(item => item?.GetValueKind() == JsonValueKind.String).Select(item => (string)item!),
    ];

    /// <param name="prefix">Keeps this issuer's users apart from those of any other.</param>
    /// <exception cref="OidcException">They name nobody, or somebody that policies would take for a caller of Ploinky's own.</exception>
    public static Caller ToCaller(JsonObject claims, string prefix, IEnumerable<string> groupClaims, string? adminGroup)
    {
        var subject = claims["sub"] is JsonValue && Strings(claims["sub"]) is [{ Length: > 0 and <= LongestSubject } named]
            ? named
            : throw new OidcException("This token names no subject.");
        if (subject is Callers.Admin or Callers.Anonymous || OwnPrefixes.Any(own => subject.StartsWith(own, StringComparison.Ordinal)))
        {
            throw new OidcException($"The subject '{subject}' is one of Ploinky's own names, which no identity provider may use.");
        }

        var groups = Strings(groupClaims.Select(path => At(claims, path)).FirstOrDefault(found => found is not null));
        claims["groups"] = new JsonArray([.. groups]);

        // The name travels in headers, and a slash in it would make it one server's.
        return new(prefix + Uri.EscapeDataString(subject).Replace("%40", "@").Replace("%7C", "|").Replace("%3A", ":"))
        {
            Claims = JsonElement.Parse(claims.ToJsonString()),
            IsAdmin = adminGroup is not null && groups.Contains(adminGroup),
        };
    }

    private static JsonNode? At(JsonObject claims, string path) =>
        claims[path] ?? path.Split('.').Aggregate((JsonNode?)claims, (node, name) => (node as JsonObject)?[name]);

    private static DateTimeOffset? TimeIn(JsonNode? claim) => claim is JsonValue value && value.TryGetValue(out double seconds)
        ? DateTimeOffset.FromUnixTimeSeconds((long)Math.Clamp(seconds, 0, DateTimeOffset.MaxValue.ToUnixTimeSeconds()))
        : null;
}

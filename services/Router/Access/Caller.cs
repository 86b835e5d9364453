using System.Text.Json;
using System.Text.Json.Nodes;

namespace Ploinky.Router.Access;

/// <summary>Who a request is from.</summary>
/// <param name="Name">The identity that services see. A service's request carries that of the caller it acts for.</param>
internal sealed record Caller(string Name, bool IsService = false)
{
    /// <summary>
    /// A JSON object that always has <c>sub</c>, a string, and <c>groups</c>, a list of strings. A service that acts for a caller has the
    /// claims that the caller last came with.
    /// </summary>
    public JsonElement Claims { get; init; } =
        JsonElement.Parse(new JsonObject { ["sub"] = Name, ["groups"] = new JsonArray() }.ToJsonString());

    /// <summary>Whether the request may manage Ploinky. No service may, whoever it acts for.</summary>
    public bool IsAdmin { get; init; } = Name == Core.Network.Callers.Admin && !IsService;

    /// <summary>The OIDC access token that it came with. Ploinky's own tokens are never kept, so they cannot be passed on.</summary>
    public AccessToken? Token { get; init; }

    /// <summary>A service acts for a caller whose token has been revoked, or whose claims are lost.</summary>
    public bool HasLapsed { get; init; }

    public static Caller Anonymous { get; } = new(Core.Network.Callers.Anonymous);

    public static Caller Admin { get; } = new(Core.Network.Callers.Admin);

    public bool IsAgent => Name.StartsWith(Core.Network.Callers.AgentPrefix, StringComparison.Ordinal);

    public static Caller Agent(string name) => new(Core.Network.Callers.AgentPrefix + name);

    public static Caller Of(HttpContext context) => context.Features.Get<Caller>() ?? Anonymous;

    public override string ToString() => Name;
}

/// <summary>Not a record, so that it is never printed.</summary>
internal sealed class AccessToken(string value, DateTimeOffset expires)
{
    public string Value => value;

    public DateTimeOffset Expires => expires;
}

using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Ploinky.Core.Files;
using Ploinky.Router.Access;

namespace Ploinky.Router.Tokens;

/// <summary>What is kept of an API token or a login. The secret itself is not.</summary>
internal sealed record Pass(Caller Caller, DateTimeOffset Created, DateTimeOffset? Expires)
{
    /// <summary>For a login, what it was made with. It ends when that does.</summary>
    public string? Source { get; init; }

    /// <summary>The secrets are random, so there is nothing for a slow or salted hash to protect.</summary>
    public static string HashOf(ReadOnlySpan<char> secret) =>
        Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(secret.ToArray())));

    public static Pass Read(ConfigNode node) => new(
        new(node.Required("name").AsText())
        {
            Claims = JsonElement.Parse(node.Required("claims").ToJson()!.ToJsonString()),
            IsAdmin = node["admin"]?.AsFlag() ?? false,
        },
        Time(node.Required("created_at")),
        node["expires_at"] is { } expires ? Time(expires) : null)
    {
        Source = node["source"]?.AsText(),
    };

    public bool IsValidAt(DateTimeOffset now) => Expires is null || now < Expires;

    public JsonObject ToJson() => new()
    {
        ["name"] = Caller.Name,
        ["claims"] = JsonObject.Create(Caller.Claims),
        ["admin"] = Caller.IsAdmin,
        ["created_at"] = Created.UtcDateTime,
        ["expires_at"] = Expires?.UtcDateTime,
        ["source"] = Source,
    };

    private static DateTimeOffset Time(ConfigNode node) =>
        DateTimeOffset.TryParse(node.AsText(), CultureInfo.InvariantCulture, out var time) ? time : throw node.Error("is not a time.");
}

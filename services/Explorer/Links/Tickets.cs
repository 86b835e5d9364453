using System.Buffers.Text;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using Ploinky.Core.Network;
using Ploinky.Core.Workspaces;

namespace Ploinky.Explorer.Links;

internal enum Permission
{
    Download,
    Create,
    Replace,
}

/// <summary>Leave to move one file's bytes.</summary>
internal sealed record Ticket(string Path, Permission Permission, DateTimeOffset Expires);

/// <summary>
/// Large files travel as plain HTTP, which policy and audit do not see. So a tool, which they do see, first hands out a signed ticket.
/// </summary>
internal sealed class Tickets(WorkspaceKeys keys, TimeProvider time)
{
    private static readonly TimeSpan Lifetime = TimeSpan.FromHours(4);

    private readonly byte[] _key = HMACSHA256.HashData(Encoding.UTF8.GetBytes(keys.ServiceKey), "explorer links"u8);

    public string Issue(string path, Permission permission)
    {
        var ticket = new Ticket(path, permission, time.GetUtcNow() + Lifetime);
        var content = Base64Url.EncodeToString(JsonSerializer.SerializeToUtf8Bytes(ticket, ExplorerJson.Compact.Ticket));
        return $"{content}.{Sign(content)}";
    }

    /// <summary>Null if it is not one of ours, or has expired.</summary>
    public Ticket? Read(string text) =>
        text.Split('.') is [var content, var signature] && InternalHeaders.KeyMatches(signature, Sign(content))
        && JsonSerializer.Deserialize(Base64Url.DecodeFromChars(content), ExplorerJson.Compact.Ticket) is { } ticket
        && ticket.Expires > time.GetUtcNow()
            ? ticket
            : null;

    private string Sign(string content) => Base64Url.EncodeToString(HMACSHA256.HashData(_key, Encoding.UTF8.GetBytes(content)));
}

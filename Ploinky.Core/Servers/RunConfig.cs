using System.Text.Json.Nodes;
using Ploinky.Core.Files;
using Ploinky.Core.Manifests;
using Ploinky.Core.Workloads;

namespace Ploinky.Core.Servers;

/// <summary>An MCP server to run, in ToolHive's format. It names secrets and holds none.</summary>
public sealed record RunConfig
{
    public const string SchemaVersion = "v0.1.0";
    public const string DefaultGroup = "default";

    /// <summary>All that was written, with the members that Ploinky does not know, so that an export loses nothing.</summary>
    public required ConfigNode Document { get; init; }

    public required string Name { get; init; }

    public required ServerSource Source { get; init; }

    public required string Group { get; init; }

    public required IReadOnlyDictionary<string, string> Labels { get; init; }

    public required IReadOnlyList<string> Arguments { get; init; }

    /// <summary>Where a host command runs, if not in the workspace.</summary>
    public string? WorkingDirectory { get; init; }

    /// <summary>The base of a package's image, if not the usual one.</summary>
    public string? BuilderImage { get; init; }

    /// <summary>System packages to add to that base.</summary>
    public required IReadOnlyList<string> SystemPackages { get; init; }

    /// <summary>The transport, sharing, port and plain headers.</summary>
    public required McpRoute Route { get; init; }

    /// <summary>The transport whose URL clients are given. The Router serves both.</summary>
    public McpTransport ProxyMode { get; init; }

    public int? ProxyPort { get; init; }

    /// <summary>Where an HTTP server listens. Without it the server is told a port.</summary>
    public int? TargetPort { get; init; }

    public required IReadOnlyDictionary<string, string> Environment { get; init; }

    /// <summary>The secret for each variable.</summary>
    public required IReadOnlyDictionary<string, string> SecretVariables { get; init; }

    /// <summary>The secret for each header that a remote server is sent.</summary>
    public required IReadOnlyDictionary<string, string> SecretHeaders { get; init; }

    /// <summary>The secret that a remote server is sent as a bearer token.</summary>
    public string? BearerSecret { get; init; }

    /// <summary>How a remote server's access tokens are got, with the names of the secrets.</summary>
    public OAuthClient? OAuth { get; init; }

    public required IReadOnlyList<Volume> Volumes { get; init; }

    public required PermissionProfile Permissions { get; init; }

    public IReadOnlyList<Volume> AllMounts => [.. Volumes, .. Permissions.Mounts];

    public DateTimeOffset? CreatedAt { get; init; }

    /// <summary>The document, for use in another workspace.</summary>
    public JsonObject Export()
    {
        var json = Document.ToJson()!.AsObject();
        (json["schema_version"], json["name"]) = (SchemaVersion, Name);
        json.Remove("created_at");
        return json;
    }
}

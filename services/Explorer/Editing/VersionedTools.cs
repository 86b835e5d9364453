using System.ComponentModel;
using System.Security.Cryptography;
using System.Text.Json;
using System.Text.Json.Serialization;
using ModelContextProtocol.Server;
using Ploinky.Core;
using Ploinky.Explorer.Mcp;
using Ploinky.Explorer.Paths;
using Ploinky.Explorer.Text;
using Ploinky.Explorer.Writing;

namespace Ploinky.Explorer.Editing;

internal sealed record VersionedText(
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] string? Content, string Version);

/// <summary>For editors, which hold a file for minutes and must not write over what others did meanwhile.</summary>
internal sealed class VersionedTools(Roots roots, PathLocks locks, ChangeFeed changes, ExplorerLimits limits)
{
    [McpServerTool(Name = "open_text_file", ReadOnly = true)]
    [Description("Returns a text file as JSON, with the version that save_text_file needs.")]
    public string Open([Description(Hints.Path)] string path, [Description(Hints.Encoding)] string? encoding = null)
    {
        var place = roots.Resolve(path);
        var bytes = place.ReadBytes(limits.Read).Span;
        return Json(new(Encodings.Decode(bytes, encoding, place.Path).Text, VersionOf(bytes)));
    }

    [McpServerTool(Name = "save_text_file", Destructive = true, Idempotent = true)]
    [Description("Writes a text file as write_file does, unless it has changed since it was opened. Returns the new version.")]
    public async Task<string> SaveAsync(
        [Description(Hints.Path)] string path,
        [Description("The whole text.")] string content,
        [Description("From open_text_file or the last save. Empty for a file that must not exist yet.")] string version,
        [Description(Hints.Encoding)] string? encoding = null,
        CancellationToken cancellation = default)
    {
        var place = roots.ResolveForChange(path);
        using var held = await locks.AcquireAsync([place], cancellation);
        if (version != (place.Find() is null ? "" : VersionOf(place.ReadBytes(limits.Read).Span)))
        {
            throw new PloinkyException($"{place.Path} was changed by someone else. Nothing was written: open it again.");
        }

        var bytes = Conventions.Apply(content, place, encoding, limits.Read);
        place.Write(bytes, createParents: true);
        changes.Report(place);
        return Json(new(null, VersionOf(bytes)));
    }

    private static string VersionOf(ReadOnlySpan<byte> bytes) => Convert.ToHexStringLower(SHA256.HashData(bytes), 0, 16);

    private static string Json(VersionedText text) => JsonSerializer.Serialize(text, ExplorerJson.Compact.VersionedText);
}

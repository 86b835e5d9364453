using System.Text.Encodings.Web;
using System.Text.Json;

namespace Ploinky.Workloads.Consoles;

/// <summary>What a page sends: <c>input</c>, <c>resize</c>, <c>ping</c> or <c>ack</c>.</summary>
/// <param name="At">In an <c>ack</c>, the last event that the page has drawn.</param>
/// <param name="Id">Makes a chat message safe to send again.</param>
internal sealed record PageMessage(
    string Type,
    string? Data = null,
    int? Cols = null,
    int? Rows = null,
    long? At = null,
    string? Id = null,
    IReadOnlyList<ChatAttachment?>? Attachments = null);

/// <summary>A shared blob, as the blob store described it.</summary>
internal sealed record ChatAttachment(
    string Id, string? Filename = null, string? Mime = null, long? Size = null, string? DownloadUrl = null)
{
    public string? LocalPath { get; init; }
}

internal static class ConsoleJson
{
    public static JsonSerializerOptions Options { get; } = new(JsonSerializerDefaults.Web)
    {
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
    };
}

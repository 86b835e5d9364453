using System.ComponentModel;
using System.ComponentModel.DataAnnotations;
using ModelContextProtocol.Protocol;
using ModelContextProtocol.Server;
using Ploinky.Core;
using Ploinky.Explorer.Mcp;
using Ploinky.Explorer.Paths;
using Ploinky.Explorer.Text;

namespace Ploinky.Explorer.Reading;

internal sealed class ReadTools(Roots roots, ExplorerLimits limits)
{
    private const string HeadHint = "Return only this many lines from the start.";
    private const string TailHint = "Return only this many lines from the end.";

    [McpServerTool(Name = "read_text_file", ReadOnly = true)]
    [Description("Returns a text file. Use head or tail for a part of a large one.")]
    public string ReadTextFile(
        [Description(Hints.Path)] string path,
        [Description(HeadHint), Range(0, int.MaxValue)] int? head = null,
        [Description(TailHint), Range(0, int.MaxValue)] int? tail = null,
        [Description(Hints.Encoding)] string? encoding = null)
    {
        var place = roots.Resolve(path);
        if (head > 0 && tail > 0)
        {
            throw new PloinkyException("Cannot specify both head and tail parameters simultaneously");
        }

        if ((head ?? 0) == 0 && (tail ?? 0) == 0)
        {
            return place.ReadText(limits.Read, encoding).Text;
        }

        using var file = place.OpenFile();
        var ends = new FileEnds(file, encoding, limits.Read);
        return head > 0 ? ends.Head(head.Value) : ends.Tail(tail!.Value);
    }

    [McpServerTool(Name = "read_file", ReadOnly = true)]
    [Description("The older name of read_text_file.")]
    public string ReadFile(
        [Description(Hints.Path)] string path,
        [Description(HeadHint), Range(0, int.MaxValue)] int? head = null,
        [Description(TailHint), Range(0, int.MaxValue)] int? tail = null,
        [Description(Hints.Encoding)] string? encoding = null) => ReadTextFile(path, head, tail, encoding);

    [McpServerTool(Name = "read_media_file", ReadOnly = true)]
    [Description("Returns a file in base64: as an image or audio if its extension says so, and otherwise as a resource.")]
    public ContentBlock ReadMediaFile([Description(Hints.Path)] string path)
    {
        var place = roots.Resolve(path);
        var bytes = place.ReadBytes(limits.Read);
        var mime = MimeOf(place.Name);
        var uri = "file://" + string.Join('/', place.Path.Split('/').Select(Uri.EscapeDataString));
        return mime.Split('/')[0] switch
        {
            "image" => ImageContentBlock.FromBytes(bytes, mime),
            "audio" => AudioContentBlock.FromBytes(bytes, mime),
            _ => new EmbeddedResourceBlock { Resource = BlobResourceContents.FromBytes(bytes, uri, mime) },
        };
    }

    [McpServerTool(Name = "read_multiple_files", ReadOnly = true)]
    [Description("Returns several text files, each under its path. One that cannot be read does not stop the others.")]
    public string ReadMultipleFiles([Description(Hints.Path), MinLength(1)] string[] paths, CancellationToken cancellation)
    {
        List<string> parts = [];
        long total = 0;
        foreach (var path in paths)
        {
            cancellation.ThrowIfCancellationRequested();
            var shown = path;
            try
            {
                var place = roots.Resolve(path);
                shown = place.Path;
                var bytes = place.ReadBytes(limits.Read).Span;
                parts.Add(total + bytes.Length > limits.Read.Value
                    ? throw new PloinkyException(limits.Read.ExceededBy("With the files before it, this one"))
                    : $"{shown}:\n{Encodings.Decode(bytes, named: null, shown).Text}\n");
                total += bytes.Length;
            }
            catch (Exception e) when (Toolbox.IsExpected(e))
            {
                parts.Add($"{shown}: Error - {e.Message}");
            }
        }

        return string.Join("\n---\n", parts);
    }

    private static string MimeOf(string name) => Path.GetExtension(name).ToLowerInvariant() switch
    {
        ".png" => "image/png",
        ".jpg" or ".jpeg" => "image/jpeg",
        ".gif" => "image/gif",
        ".webp" => "image/webp",
        ".bmp" => "image/bmp",
        ".svg" => "image/svg+xml",
        ".mp3" => "audio/mpeg",
        ".wav" => "audio/wav",
        ".ogg" => "audio/ogg",
        ".flac" => "audio/flac",
        _ => "application/octet-stream",
    };
}

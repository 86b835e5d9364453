using System.ComponentModel;
using System.ComponentModel.DataAnnotations;
using ModelContextProtocol.Server;
using Ploinky.Core;
using Ploinky.Core.Disk;
using Ploinky.Explorer.Mcp;
using Ploinky.Explorer.Paths;
using Ploinky.Explorer.Text;

namespace Ploinky.Explorer.Writing;

internal sealed class WriteTools(Roots roots, PathLocks locks, ChangeFeed changes, ExplorerLimits limits)
{
    [McpServerTool(Name = "write_file", Destructive = true, Idempotent = true)]
    [Description("Creates or replaces a text file in a folder that exists. A replaced file keeps its mode, encoding and line ends.")]
    public async Task<string> WriteFileAsync(
        [Description(Hints.Path)] string path,
        [Description("The whole text.")] string content,
        [Description(Hints.Encoding)] string? encoding = null,
        CancellationToken cancellation = default)
    {
        var place = roots.ResolveForChange(path);
        using var held = await locks.AcquireAsync([place], cancellation);
        place.Write(Conventions.Apply(content, place, encoding, limits.Read));
        changes.Report(place);
        return $"Successfully wrote to {place.Path}";
    }

    [McpServerTool(Name = "write_binary_file", Destructive = true, Idempotent = true)]
    [Description("Creates or replaces a file with exactly these bytes, making any missing folders.")]
    public async Task<string> WriteBinaryFileAsync(
        [Description(Hints.Path)] string path,
        [Description("The bytes, in base64.")] string content,
        [Description("How the content is encoded."), AllowedValues("base64")] string encoding = "base64",
        CancellationToken cancellation = default)
    {
        var place = roots.ResolveForChange(path);
        var bytes = FromBase64(content) ?? throw new PloinkyException($"The content is not valid {encoding}. Nothing was written.");
        using var held = await locks.AcquireAsync([place], cancellation);
        place.Write(bytes, createParents: true);
        changes.Report(place);
        return $"Successfully wrote binary data to {place.Path}";
    }

    [McpServerTool(Name = "create_directory", Destructive = false, Idempotent = true)]
    [Description("Creates a folder and any missing folders above it. One that exists is fine.")]
    public string CreateDirectory([Description(Hints.Path)] string path)
    {
        var place = roots.Resolve(path);
        if (place.Find()?.Kind != EntryKind.Directory)
        {
            roots.Writable(place).OpenFolder(create: true).Dispose();
            changes.Report(place);
        }

        return $"Successfully created directory {place.Path}";
    }

    [McpServerTool(Name = "delete_file", Destructive = true, Idempotent = true)]
    [Description("Deletes a file. For a link, it deletes the link and not its target.")]
    public async Task<string> DeleteFileAsync([Description(Hints.Path)] string path, CancellationToken cancellation)
    {
        var place = roots.ResolveForChange(path, followLastLink: false);
        using var held = await locks.AcquireAsync([place], cancellation);
        using var parent = place.OpenParent();
        if (!parent.DeleteFile(place.Name))
        {
            throw new DiskException(DiskError.Missing, "unlink", place.Path);
        }

        changes.Report(place);
        return $"Successfully deleted file {place.Path}";
    }

    [McpServerTool(Name = "delete_directory", Destructive = true, Idempotent = true)]
    [Description("Deletes a folder and everything in it, following no link. One that is missing is fine.")]
    public async Task<string> DeleteDirectoryAsync([Description(Hints.Path)] string path, CancellationToken cancellation)
    {
        var place = roots.ResolveForChange(path, followLastLink: false);
        using var held = await locks.AcquireAsync([place], cancellation);
        if (place.Find() is { } info)
        {
            using var parent = info.Kind is EntryKind.Directory or EntryKind.Link
                ? place.OpenParent()
                : throw new DiskException(DiskError.NotDirectory, "rmdir", place.Path);
            try
            {
                parent.DeleteTree(place.Name);
            }
            finally
            {
                // Even a deletion that fails may have removed a part.
                changes.Report(place);
            }
        }

        return $"Successfully deleted directory {place.Path}";
    }

    /// <summary>Takes either alphabet, with or without padding and line breaks.</summary>
    private static byte[]? FromBase64(string content)
    {
        try
        {
            return System.Buffers.Text.Base64Url.DecodeFromChars(content.Replace('+', '-').Replace('/', '_'));
        }
        catch (FormatException)
        {
            return null;
        }
    }
}

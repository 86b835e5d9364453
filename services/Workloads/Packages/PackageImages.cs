using System.Formats.Tar;
using System.IO.Enumeration;
using System.Security.Cryptography;
using System.Text;
using Ploinky.Core;
using Ploinky.Core.Servers;
using Ploinky.Workloads.Containers;
using Ploinky.Workloads.Lifecycle;

namespace Ploinky.Workloads.Packages;

/// <summary>Builds a package's image, tagged with a hash of all that goes into it.</summary>
internal static class PackageImages
{
    /// <summary>What is rebuilt in the image, and what must not end up in one.</summary>
    private static readonly string[] LeftOut = ["node_modules", ".venv", "__pycache__", ".git", ".ploinky", ".env"];

    /// <summary>The image's name. It is built unless the engine has it.</summary>
    public static async Task<string> EnsureAsync(
        ContainerEngine engine, StartRequest request, string? network, CancellationToken cancellation)
    {
        var server = request.Spec.Server!;
        await using var context = File.Create(Path.GetTempFileName(), bufferSize: 4096, FileOptions.DeleteOnClose);
        WriteContext(context, Containerfiles.For(server), server.Source);
        context.Position = 0;
        var hash = Convert.ToHexStringLower(await SHA256.HashDataAsync(context, cancellation))[..16];
        var image = $"localhost/ploinky/{server.Source.Kind}-{server.Source.DefaultName}:{hash}".ToLowerInvariant();
        if (await engine.FindImageAsync(image, cancellation) is not null)
        {
            return image;
        }

        try
        {
            request.Report($"Building an image for {server.Source}");
            context.Position = 0;
            await engine.BuildAsync(context, image, network, request.Log.Add, cancellation);
            return image;
        }
        catch (EngineRefusedException e)
        {
            throw new PloinkyException($"The image for {server.Source} could not be built. {e.Message}", e);
        }
    }

    /// <summary>The same files give the same bytes, whoever owns them and whenever they were touched.</summary>
    private static void WriteContext(Stream context, string containerfile, ServerSource source)
    {
        using var tar = new TarWriter(context, leaveOpen: true);
        using var recipe = new MemoryStream(Encoding.UTF8.GetBytes(containerfile));
        tar.WriteEntry(Entry(TarEntryType.RegularFile, "Dockerfile", recipe));
        foreach (var file in source.IsFolder ? FilesIn(source.Value) : [])
        {
            var name = Path.Join(Containerfiles.Folder, Path.GetRelativePath(source.Value, file.FullName));
            using var content = file is { LinkTarget: null, Length: > 0 } ? file.OpenRead() : null;
            var entry = Entry(file.LinkTarget is null ? TarEntryType.RegularFile : TarEntryType.SymbolicLink, name, content);
            if (file.LinkTarget is { } target)
            {
                entry.LinkName = target;
            }
            else
            {
                entry.Mode |= file.UnixFileMode & (UnixFileMode.UserExecute | UnixFileMode.GroupExecute | UnixFileMode.OtherExecute);
            }

            tar.WriteEntry(entry);
        }
    }

    private static GnuTarEntry Entry(TarEntryType type, string name, Stream? content)
    {
        var entry = new GnuTarEntry(type, name) { ModificationTime = DateTimeOffset.UnixEpoch };
        if (content is not null)
        {
            entry.DataStream = content;
        }

        return entry;
    }

    /// <summary>Files and links. A link is never followed.</summary>
    private static IEnumerable<FileInfo> FilesIn(string folder)
    {
        static bool IsWanted(ref FileSystemEntry entry) => !LeftOut.Contains(entry.FileName.ToString());
        static bool IsFolder(ref FileSystemEntry entry) => entry.IsDirectory && !entry.Attributes.HasFlag(FileAttributes.ReparsePoint);

        return !Directory.Exists(folder)
            ? throw new PloinkyException($"The package's folder, {folder}, does not exist.")
            : new FileSystemEnumerable<FileInfo>(
                folder, (ref entry) => new(entry.ToFullPath()), new() { RecurseSubdirectories = true, AttributesToSkip = 0 })
            {
                ShouldIncludePredicate = (ref entry) => IsWanted(ref entry) && !IsFolder(ref entry),
                ShouldRecursePredicate = (ref entry) => IsWanted(ref entry) && IsFolder(ref entry),
            }.OrderBy(file => file.FullName, StringComparer.Ordinal);
    }
}

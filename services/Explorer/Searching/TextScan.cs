using System.Buffers;
using System.Text;
using Ploinky.Core.Configuration;
using Ploinky.Core.Disk;
using Ploinky.Core.Files;
using Ploinky.Explorer.Mcp;
using Ploinky.Explorer.Paths;

namespace Ploinky.Explorer.Searching;

internal enum Outcome
{
    Scanned,
    Binary,
    TooLarge,
    Unreadable,
}

internal sealed record ScannedFile(Place Place, Outcome Outcome, IReadOnlyList<TextMatch> Matches);

/// <summary>One search through files, in the order of a walk. It stops at the first match past <paramref name="most"/>.</summary>
internal sealed class TextScan(Roots roots, TextPattern pattern, Exclusions exclusions, int most)
{
    private const long LargestFile = 2 * Limit.MiB;
    private const int BatchSize = 64;

    public IEnumerable<ScannedFile> Run(IEnumerable<string> paths, CancellationToken cancellation)
    {
        var starts = paths.Select(roots.Resolve).DistinctBy(place => place.Path).ToList();
        var files = starts.SelectMany(start => FilesAt(start, cancellation));
        var matches = 0;
        foreach (var file in Batches(starts.Count > 1 ? files.DistinctBy(file => file.Place.Path) : files)
            .SelectInParallel(batch => Scan(batch, cancellation))
            .SelectMany(batch => batch))
        {
            yield return file;
            if ((matches += file.Matches.Count) > most)
            {
                yield break;
            }
        }
    }

    private IEnumerable<(Place? Parent, Place Place)> FilesAt(Place start, CancellationToken cancellation) =>
        start.Stat().Kind != EntryKind.Directory
            ? [(null, start)]
            : from found in Walk.Below(start, IsSkipped, cancellation)
              where found.Child.Kind == EntryKind.File
              select ((Place?)found.Parent, found.Child.Place);

    private bool IsSkipped(Found found) =>
        (found.Child.IsFolder && found.Child.Name is "node_modules" or ".git" or "dist" or "build")
        || found.Child.Name.EndsWith(".secrets", StringComparison.Ordinal)
        || exclusions.Cover(found.Path, found.Child.IsFolder);

    /// <summary>Runs of files in one folder, which is then opened once for all of them.</summary>
    private static IEnumerable<List<Place>> Batches(IEnumerable<(Place? Parent, Place Place)> files)
    {
        List<Place> batch = [];
        Place? folder = null;
        foreach (var (parent, place) in files)
        {
            if (batch.Count > 0 && (parent is null || parent != folder || batch.Count == BatchSize))
            {
                yield return batch;
                batch = [];
            }

            folder = parent;
            batch.Add(place);
        }

        if (batch.Count > 0)
        {
            yield return batch;
        }
    }

    private List<ScannedFile> Scan(List<Place> batch, CancellationToken cancellation)
    {
        List<ScannedFile> scanned = new(batch.Count);
        Folder? folder = null;
        try
        {
            var room = most + 1;
            foreach (var place in batch.TakeWhile(_ => room > 0))
            {
                cancellation.ThrowIfCancellationRequested();
                try
                {
                    using var file = (folder ??= place.OpenParent()).OpenFile(place.Name);
                    scanned.Add(file.Info.Size > LargestFile ? new(place, Outcome.TooLarge, []) : Scan(place, file, room, cancellation));
                    room -= scanned[^1].Matches.Count;
                }
                catch (Exception e) when (Toolbox.IsExpected(e))
                {
                    scanned.Add(new(place, Outcome.Unreadable, []));
                }
            }

            return scanned;
        }
        finally
        {
            folder?.Dispose();
        }
    }

    private ScannedFile Scan(Place place, ReadableFile file, int room, CancellationToken cancellation)
    {
        var size = (int)file.Info.Size;
        var (byteBuffer, charBuffer) = (ArrayPool<byte>.Shared.Rent(size), ArrayPool<char>.Shared.Rent(size + 1));
        try
        {
            // Bytes that do not decode become U+FFFD, so that the ASCII in a file of another encoding is still found.
            var bytes = file.Read(byteBuffer.AsSpan(0, size), 0);
            var detected = TextFile.DetectEncoding(bytes);
            var lenient = detected is UTF8Encoding ? Encoding.UTF8 : Encoding.GetEncoding(detected.CodePage);
            var text = charBuffer.AsSpan(0, lenient.GetChars(bytes[detected.Preamble.Length..], charBuffer));
            if (text[..Math.Min(text.Length, 1024)].Contains('\0'))
            {
                return new(place, Outcome.Binary, []);
            }

            var hits = pattern.Find(text, room, cancellation);
            var matches = hits.Count == 0 ? [] : new TextMatch[hits.Count];
            for (var i = 0; i < matches.Length; i++)
            {
                matches[i] = TextMatch.Of(i == 0 ? roots.Abbreviate(place) : matches[0].Path, hits[i], text);
            }

            return new(place, Outcome.Scanned, matches);
        }
        finally
        {
            ArrayPool<byte>.Shared.Return(byteBuffer);
            ArrayPool<char>.Shared.Return(charBuffer);
        }
    }
}

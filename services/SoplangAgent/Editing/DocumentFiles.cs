using System.Text;
using Ploinky.Core;
using Ploinky.Core.Events;
using Ploinky.Core.Files;
using Ploinky.ServiceDefaults.Bus;
using Ploinky.SoplangAgent.Files;
using Ploinky.SoplangAgent.Markdown;
using Ploinky.SoplangAgent.Sync;

namespace Ploinky.SoplangAgent.Editing;

/// <summary>Which document an editor means, and the version of the file that it last saw.</summary>
internal sealed record DocumentAddress(string Path, string? DocumentId = null, string? Version = null);

/// <summary>Reads Markdown files for editors, and writes their edits back in the file's own encoding and line ends.</summary>
internal sealed class DocumentFiles(DocumentRoot root, MarkdownWatcher watcher, EventPublisher bus)
{
    private readonly Lock _writing = new();

    public FileModel Read(DocumentAddress address)
    {
        var source = MarkdownSource.Read(root, Markdown(root.Readable(address.Path)));
        var (text, file) = (source.Text.Text, source.Parse());
        return new FileModel(
            source.Path,
            source.Version,
            DocumentModel.Of(Select(file, address)),
            [.. file.Documents.Select(document => document.Id)],
            MarkdownSyntax.CodeBlocks(text),
            [.. file.Broken.Select(marker => marker.Describe(source.Path))]);
    }

    /// <param name="edit">Returns the part whose id the editor should be told, if any.</param>
    public EditResult Edit(DocumentAddress address, Func<PartEditor, Part?> edit, bool create = false)
    {
        var fullPath = Markdown(root.Writable(address.Path));
        lock (_writing)
        {
            var source = create && !File.Exists(fullPath)
                ? new MarkdownSource(root.Relative(fullPath), [])
                : MarkdownSource.Read(root, fullPath);
            if (address.Version is not null && address.Version != source.Version)
            {
                throw new PloinkyException($"{source.Path} was changed by someone else. Read it again, and repeat the edit.");
            }

            var file = source.Parse();
            var edited = edit(new PartEditor(file, Select(file, address)));
            var result = new MarkdownSource(source.Path, Encode(source.Text with { Text = file.ToString() }));
            var id = Verify(file, result.Parse()).FirstOrDefault(pair => pair.Before == edited).After?.Id;
            var changed = root.WriteBytes(fullPath, result.Bytes);
            if (changed)
            {
                watcher.Wake();
                _ = bus.PublishAsync(new FilesChanged([fullPath]));
            }

            return new EditResult(source.Path, result.Version, changed, id);
        }
    }

    /// <summary>Text is text: it must not add a marker, or hide the ones after it.</summary>
    private static IEnumerable<(Part Before, Part After)> Verify(MarkdownFile edited, MarkdownFile reread) =>
        edited.Parts.Select(part => $"{part.Kind}{part.Marker}").SequenceEqual(reread.Parts.Select(part => $"{part.Kind}{part.Marker}"))
            ? edited.Parts.Zip(reread.Parts)
            : throw new PloinkyException(
                "Nothing was saved: the new text holds a marker or an unclosed '<!--', which would change other parts.");

    private static byte[] Encode(TextFile file)
    {
        try
        {
            return file.ToBytes();
        }
        catch (EncoderFallbackException)
        {
            throw new PloinkyException("Nothing was saved: the new text holds half of a surrogate pair, which is not Unicode.");
        }
    }

    private static Part Select(MarkdownFile file, DocumentAddress address) => address.DocumentId is null
        ? file.Documents[0]
        : file.Documents.Find(document => document.Id == address.DocumentId)
            ?? throw new PloinkyException($"{address.Path} holds no document '{address.DocumentId}'.");

    private string Markdown(string fullPath) =>
        DocumentRoot.IsMarkdown(fullPath) ? fullPath : throw new PloinkyException($"{root.Relative(fullPath)} is not a .md file.");
}

using System.ComponentModel;
using ModelContextProtocol.Server;
using Ploinky.SoplangAgent.Editing;
using Ploinky.SoplangAgent.Markdown;

namespace Ploinky.SoplangAgent.Tools;

/// <summary>The tools that read and edit Markdown files as documents, chapters and paragraphs.</summary>
internal sealed class DocumentTools(DocumentFiles files)
{
    private const string Version = "The version that you last read. If the file has changed since, the edit is refused.";
    private const string Which = "Needed only if the file holds several documents.";
    private const string Position = "From 0. By default, last.";

    [McpServerTool(Name = "read_document", ReadOnly = true)]
    [Description("Reads a Markdown file as a document with chapters and paragraphs, and lists its fenced soplang blocks.")]
    public string Read(string path, [Description(Which)] string? documentId = null) => ToolJson.Write(files.Read(new(path, documentId)));

    [McpServerTool(Name = "write_document", Idempotent = true)]
    [Description("Saves a document as read_document gave it, or creates the file. Only what differs is rewritten.")]
    public string Write(
        string path,
        DocumentModel document,
        [Description(Version)] string? version = null,
        [Description(Which)] string? documentId = null) =>
        ToolJson.Write(
            files.Edit(new(path, documentId, version), editor => new WholeDocument(editor).Apply(Required(document)), create: true));

    [McpServerTool(Name = "update_document_part", Idempotent = true)]
    [Description("Changes the title, text, commands or other fields of a chapter, a paragraph or, without an id, the document.")]
    public string Update(
        string path,
        PartChanges changes,
        string? id = null,
        [Description(Version)] string? version = null,
        [Description(Which)] string? documentId = null) =>
        Edit(new(path, documentId, version), editor => editor.Update(editor.Find(id), Required(changes)));

    [McpServerTool(Name = "add_document_part", Destructive = false)]
    [Description("Adds a paragraph to a chapter or, without a chapterId, a chapter to the document.")]
    public string Add(
        string path,
        PartChanges content,
        string? chapterId = null,
        [Description(Position)] int? position = null,
        [Description(Version)] string? version = null,
        [Description(Which)] string? documentId = null) =>
        Edit(new(path, documentId, version), editor =>
            editor.Place(
                editor.Create(chapterId is null ? PartKind.Chapter : PartKind.Paragraph, Required(content)),
                editor.Find(chapterId),
                position));

    [McpServerTool(Name = "move_document_part", Destructive = false)]
    [Description("Moves a chapter, or a paragraph within its chapter or to another.")]
    public string Move(
        string path,
        string id,
        [Description(Position)] int? position = null,
        string? chapterId = null,
        [Description(Version)] string? version = null,
        [Description(Which)] string? documentId = null) =>
        Edit(new(path, documentId, version), editor =>
            editor.Place(
                editor.Find(id),
                chapterId is null ? editor.ParentOf(editor.Find(id)) ?? editor.Document : editor.Find(chapterId),
                position));

    [McpServerTool(Name = "delete_document_part")]
    [Description("Deletes a paragraph, or a chapter with its paragraphs.")]
    public string Delete(
        string path, string id, [Description(Version)] string? version = null, [Description(Which)] string? documentId = null) =>
        Edit(new(path, documentId, version), editor =>
        {
            editor.Remove(editor.Find(id));
            return null;
        });

    [McpServerTool(Name = "refresh_document_sections", Idempotent = true)]
    [Description("Writes the table of contents from the chapters, and the references from the document's comments.tor.references.")]
    public string Refresh(
        string path,
        [Description("Adds or removes the table of contents. By default, one that is there is kept.")] bool? contents = null,
        [Description(Version)] string? version = null,
        [Description(Which)] string? documentId = null) =>
        Edit(new(path, documentId, version), editor => GeneratedSections.Refresh(editor, contents));

    private static T Required<T>(T? content)
        where T : PartChanges => content ?? throw new Core.PloinkyException("The content must be an object, not null.");

    private string Edit(DocumentAddress address, Func<PartEditor, Part?> edit) => ToolJson.Write(files.Edit(address, edit));
}

using System.Text.Json.Nodes;
using Ploinky.Core;
using Ploinky.SoplangAgent.Markdown;
using static Ploinky.SoplangAgent.Markdown.MarkdownSyntax;

namespace Ploinky.SoplangAgent.Editing;

/// <summary>Edits one document of a file. Each edit replaces only the pieces that it must.</summary>
internal sealed class PartEditor(MarkdownFile file, Part document)
{
    private const int DefaultLevel = 2;

    public Part Document { get; } = document;

    public string NewLine => file.NewLine;

    /// <summary>New markers are spelled like those that the file already has.</summary>
    public string Prefix { get; } = file.Parts.FirstOrDefault(part => part.Marker is not null)?.Marker!.Prefix ?? Marker.DefaultPrefix;

    public Part Find(string? id) => id is null
        ? Document
        : Document.WithDescendants().FirstOrDefault(part => part.Id == id)
            ?? throw new PloinkyException($"Document '{Document.Id}' has no chapter or paragraph '{id}'.");

    public Part Update(Part part, PartChanges changes)
    {
        if (changes.Commands is { } commands && commands != part.Commands)
        {
            Mark(part).Set("commands", commands);
        }

        foreach (var (name, value) in changes.Fields ?? [])
        {
            if (name != "comments" || !JsonNode.DeepEquals(value, part.Comments()))
            {
                (value is null ? part.Marker : Mark(part))?.Set(name, value);
            }
        }

        Retitle(
            part,
            changes.Title is { } title && title != part.Title ? title : null,
            changes.Level == part.Heading?.Level ? null : changes.Level);
        if (changes.Text is { } text && Differs(part.Body, text))
        {
            part.Body = part.Kind == PartKind.Chapter
                ? throw new PloinkyException("A chapter has no text of its own. Add or update one of its paragraphs.")
                : Rewrite(part.Body, text, part.Marker is not null);
        }

        if (changes.Lead is { } lead && part.Kind == PartKind.Document && Differs(part.Lead, lead))
        {
            part.Lead = Rewrite(part.Lead, lead, followsMarker: false);
        }

        // Without its text, nothing would be left of an implied paragraph.
        if (part is { Kind: PartKind.Paragraph, Body.Text: "" })
        {
            Mark(part);
        }

        return part;
    }

    /// <summary>A new chapter or paragraph, not yet in the document.</summary>
    public Part Create(PartKind kind, PartChanges content, string? id = null)
    {
        var part = new Part(kind) { Id = id ?? "", IsPlaced = true, Body = new Prose("", "", NewLine + NewLine) };
        var marker = Mark(part);
        if (kind == PartKind.Chapter)
        {
            var anchor = $"chapter-{string.Concat(part.Id.Where(c => char.IsLetterOrDigit(c) || c is '-' or '_'))}";
            content = content with { Title = content.Title is [_, ..] title ? title : "New chapter" };
            marker.Fields["title"] = "";
            marker.Set("anchorId", anchor);
            part.Heading = new Heading($"{NewLine}<a id=\"{anchor}\"></a>{NewLine}", "## ", "", "", DefaultLevel, anchor);
        }

        return Update(part, content);
    }

    /// <summary>Puts a new or an existing part among a parent's children, by default last.</summary>
    public Part Place(Part part, Part parent, int? position)
    {
        if (part.Kind != parent.Kind + 1)
        {
            throw new PloinkyException("A chapter belongs in the document, and a paragraph in a chapter.");
        }

        var siblings = parent.Children.Where(child => child != part).ToList();
        siblings.Insert(
            position is null || (position >= 0 && position <= siblings.Count)
                ? position ?? siblings.Count
                : throw new PloinkyException($"The position must be from 0 to {siblings.Count}, not {position}."),
            part);
        if (ParentOf(part) is { } former && former != parent)
        {
            Remove(part);
        }

        Arrange(parent, siblings);
        return part;
    }

    public Part? ParentOf(Part part) => Document.WithDescendants().FirstOrDefault(parent => parent.Children.Contains(part));

    public void Remove(Part part)
    {
        var parent = ParentOf(part) ?? throw new PloinkyException("Only chapters and paragraphs can be deleted or moved.");
        Arrange(parent, parent.Children.FindAll(child => child != part));
    }

    /// <summary>Makes these the parent's children. A part without a marker gets one if its position no longer implies it.</summary>
    public void Arrange(Part parent, List<Part> children)
    {
        if (children.SequenceEqual(parent.Children))
        {
            return;
        }

        foreach (var (index, child) in children.Index())
        {
            child.IsPlaced |= parent.Children.ElementAtOrDefault(index) != child;
            if (child.IsPlaced)
            {
                Mark(child);
            }
        }

        parent.Children.Clear();
        parent.Children.AddRange(children);
        if (children.Count == 0 && (parent.Kind == PartKind.Chapter || file.Documents.Count > 1))
        {
            Mark(parent);
        }
    }

    public Marker Mark(Part part)
    {
        if (part.Marker is null)
        {
            var kind = part.Kind.ToString().ToLowerInvariant();
            part.Id = part.Id is [] or ['#', ..] && part.Kind != PartKind.Document ? $"{kind}-{Guid.NewGuid()}" : part.Id;
            part.Marker = new Marker(Prefix, kind, new() { ["id"] = part.Id });
            part.Marker.Set("type", part.Kind == PartKind.Paragraph ? "markdown" : null);
            part.Body = part.Body.ToString() is ['\r' or '\n', ..] ? part.Body : part.Body with { Before = NewLine + part.Body.Before };
            part.IsPlaced = true;
        }

        return part.Marker;
    }

    private void Retitle(Part part, string? title, int? level)
    {
        if (level is < 1 or > 6 || (level is not null && part.Kind != PartKind.Chapter) || title?.AsSpan().ContainsAny('\r', '\n') == true)
        {
            throw new PloinkyException("A title is one line, and only a chapter has a level, from 1 to 6.");
        }

        if (title is not null && (part.Heading is null || part.Marker!.Fields.ContainsKey("title")))
        {
            Mark(part).Set("title", title);
        }

        if (part.Kind == PartKind.Chapter && (title is not null || level is not null))
        {
            Mark(part);
            var heading = part.Heading ?? new Heading(NewLine, "", part.Title ?? "", "", 0, null);
            if (level is not null || heading.Level == 0 || heading.Title == "")
            {
                var depth = level ?? (heading.Level == 0 ? DefaultLevel : heading.Level);
                heading = heading with { Before = new string('#', depth) + " ", After = heading.After.Split('\r', '\n')[0], Level = depth };
            }

            part.Heading = heading with { Title = title ?? heading.Title };

            // What came straight after the marker must not end up on the heading's line.
            var next = $"{part.Body}{(part.Children is [{ Marker: null } implied, ..] ? implied.Body : null)}";
            part.Body = next is ['\r' or '\n', ..] ? part.Body : new Prose("", "", NewLine);
        }
    }

    private static bool Differs(Prose prose, string text) => Normalize(prose.Text) != Prose.Of(Normalize(text)).Text;

    private Prose Rewrite(Prose old, string text, bool followsMarker)
    {
        var written = Prose.Of(Normalize(text)).Text.Replace("\n", NewLine, StringComparison.Ordinal);
        return old.Text != "" ? old with { Text = written } : new Prose(followsMarker ? NewLine : "", written, NewLine + NewLine);
    }
}

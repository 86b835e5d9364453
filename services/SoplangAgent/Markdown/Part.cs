using System.Text.Json.Nodes;

namespace Ploinky.SoplangAgent.Markdown;

internal enum PartKind
{
    Document,
    Chapter,
    Paragraph,
}

/// <summary>
/// A document, chapter or paragraph, as the pieces of text that it was read from. Writing joins the pieces again, so what
/// no edit touched comes back byte for byte.
/// </summary>
internal sealed class Part(PartKind kind)
{
    public PartKind Kind { get; } = kind;

    /// <summary>The marker's id or, without a usable one, the position: <c>#2</c>, <c>#2.1</c>.</summary>
    public string Id { get; set; } = "";

    /// <summary>What stands above a file's first document marker, such as front matter.</summary>
    public Prose Lead { get; set; } = Prose.Empty;

    /// <summary>Null for a part that is only implied, like the text between a heading and the first paragraph marker.</summary>
    public Marker? Marker { get; set; }

    public Heading? Heading { get; set; }

    /// <summary>A document's preface, or a paragraph's text.</summary>
    public Prose Body { get; set; } = Prose.Empty;

    /// <summary>A document's generated table of contents.</summary>
    public string Contents { get; set; } = "";

    public List<Part> Children { get; } = [];

    /// <summary>A document's generated list of references.</summary>
    public string References { get; set; } = "";

    /// <summary>A document's <c>toc</c> and <c>references</c> markers, wherever they stand in it.</summary>
    public List<Marker> SectionMarkers { get; } = [];

    /// <summary>Whether it was added or moved, so that its neighbours may not end or start as it needs.</summary>
    public bool IsPlaced { get; set; }

    public string? Title => Entities.Decode(Marker?["title"] is [_, ..] title ? title : Heading?.Title);

    public string Commands => Marker?["commands"] ?? "";

    /// <summary>A copy of the marker's <c>comments</c>, with the state of the sections that only their own markers describe.</summary>
    public JsonNode? Comments()
    {
        var comments = Marker?.Fields["comments"]?.DeepClone();
        foreach (var section in SectionMarkers)
        {
            ((comments ??= new JsonObject()) as JsonObject)?.TryAdd(section.Kind == "toc" ? "toc" : "tor", section.Fields.DeepClone());
        }

        return comments;
    }

    public IEnumerable<Part> WithDescendants() => Children.SelectMany(child => child.WithDescendants()).Prepend(this);
}

/// <summary>Text, and the blank lines around it.</summary>
internal sealed record Prose(string Before, string Text, string After)
{
    public static Prose Empty { get; } = new("", "", "");

    public static Prose Of(string source)
    {
        var first = source.AsSpan().IndexOfAnyExcept(" \t\r\n");
        if (first < 0)
        {
            return new Prose("", "", source);
        }

        // The first line's indent and the last line's trailing spaces mean something in Markdown.
        var start = source.AsSpan(0, first).LastIndexOfAny('\r', '\n') + 1;
        var last = source.AsSpan().LastIndexOfAnyExcept(" \t\r\n");
        var end = source.AsSpan(last).IndexOfAny('\r', '\n') is var length and >= 0 ? last + length : source.Length;
        return new Prose(source[..start], source[start..end], source[end..]);
    }

    public override string ToString() => Before + Text + After;
}

/// <param name="Anchor">Blank lines and any <c>&lt;a id&gt;</c> line above the heading.</param>
/// <param name="Before">The hashes, as <paramref name="After"/> is any <c>{#id}</c> or underline.</param>
internal sealed record Heading(string Anchor, string Before, string Title, string After, int Level, string? AnchorId)
{
    public override string ToString() => Anchor + Before + Title + After;
}

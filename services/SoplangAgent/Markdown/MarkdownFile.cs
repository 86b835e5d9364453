using System.Text;

namespace Ploinky.SoplangAgent.Markdown;

/// <summary>The one model of a Markdown file, from which both the build and the editors work.</summary>
/// <param name="Documents">At least one. A file without markers is one document that has only a preface.</param>
/// <param name="NewLine">The line end for text that is added.</param>
internal sealed record MarkdownFile(List<Part> Documents, List<BrokenMarker> Broken, string NewLine)
{
    public IEnumerable<Part> Parts => Documents.SelectMany(document => document.WithDescendants());

    public override string ToString()
    {
        var text = new StringBuilder();
        var needsGap = false;
        Documents.ForEach(Write);
        return text.ToString();

        void Write(Part part)
        {
            needsGap |= part.IsPlaced;
            Append($"{part.Lead}{part.Marker}{part.Heading}{part.Body}");
            Append(part.Contents, part.Contents.StartsWith('#'));
            part.Children.ForEach(Write);
            Append(part.References);
            needsGap |= part.IsPlaced;
        }

        void Append(string piece, bool ownLine = false)
        {
            if ((needsGap || ownLine) && text is [.., not ('\n' or '\r')] && piece is [not ('\n' or '\r'), ..])
            {
                text.Append(NewLine);
            }

            text.Append(piece);
            needsGap &= piece.Length == 0;
        }
    }
}

using System.Net;
using System.Text.RegularExpressions;

namespace Ploinky.SoplangAgent.Markdown;

/// <summary>Editors have saved titles as HTML. Prose keeps its entities, because Markdown gives them a meaning.</summary>
internal static partial class Entities
{
    public static string? Decode(string? text) =>
        text is null ? null : Entity().Replace(text, entity => WebUtility.HtmlDecode(entity.Value));

    [GeneratedRegex("&(?:nbsp|lt|gt|amp|quot|#39);")]
    private static partial Regex Entity();
}

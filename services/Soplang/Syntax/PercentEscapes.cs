using System.Text;
using System.Text.RegularExpressions;
using System.Text.Unicode;

namespace Ploinky.Soplang.Syntax;

/// <summary><c>%XX</c> in a quoted literal, the only way to put its own quote or a line break in it.</summary>
internal static partial class PercentEscapes
{
    /// <summary>A run of escapes is UTF-8 where it is valid as such, and otherwise one character each.</summary>
    public static string Decode(string text) => Run().Replace(text, run =>
    {
        var bytes = Convert.FromHexString(run.Value.Replace("%", "", StringComparison.Ordinal));
        return (Utf8.IsValid(bytes) ? Encoding.UTF8 : Encoding.Latin1).GetString(bytes);
    });

    /// <summary>A quoted literal that reads back as <paramref name="text"/>.</summary>
    public static string Quote(string text) => $"\"{Special().Replace(text, special => Uri.HexEscape(special.Value[0]))}\"";

    [GeneratedRegex("(?:%[0-9A-Fa-f]{2})+")]
    private static partial Regex Run();

    [GeneratedRegex("[%\"\r\n]")]
    private static partial Regex Special();
}

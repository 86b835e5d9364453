namespace Ploinky.LlmAssistant.Tools;

/// <summary>Shortens text to a number of UTF-16 code units, never cutting a character in two.</summary>
internal static class Clip
{
    public static string Start(string text, int length) => text[..Boundary(text, Math.Min(length, text.Length))];

    public static string End(string text, int length)
    {
        var cut = Math.Max(text.Length - length, 0);
        return text[(Boundary(text, cut) == cut ? cut : cut + 1)..];
    }

    /// <summary>The offset itself or, in the middle of a character, where that starts.</summary>
    public static int Boundary(string text, int offset) =>
        offset > 0 && offset < text.Length && char.IsLowSurrogate(text[offset]) ? offset - 1 : offset;
}

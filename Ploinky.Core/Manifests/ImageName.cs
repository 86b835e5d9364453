namespace Ploinky.Core.Manifests;

public static class ImageName
{
    public static bool IsValid(string name) => name is [not '-', ..] && name.All(c => char.IsAsciiLetterOrDigit(c) || "._-/:@".Contains(c));
}

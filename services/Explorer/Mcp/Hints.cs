namespace Ploinky.Explorer.Mcp;

/// <summary>Descriptions of the arguments that several tools take.</summary>
internal static class Hints
{
    public const string Path = "Relative to the first allowed directory, which '/' also means, or absolute inside any allowed directory.";
    public const string Encoding = "The file's encoding when it is not Unicode, such as windows-1252 or gbk.";
    public const string Exclude = "Globs or names to leave out. One without a slash applies at any depth.";
    public const string Query = "What to find. It is matched within one line.";
    public const string Overwrite = "Replace the destination if it exists. Folders are replaced, not merged.";
}

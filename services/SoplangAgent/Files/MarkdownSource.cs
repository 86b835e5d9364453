using System.Security.Cryptography;
using Ploinky.Core.Files;
using Ploinky.SoplangAgent.Markdown;

namespace Ploinky.SoplangAgent.Files;

/// <summary>A Markdown file's bytes.</summary>
/// <param name="Path">Relative to the root.</param>
internal sealed record MarkdownSource(string Path, byte[] Bytes)
{
    public string Version { get; } = Convert.ToHexStringLower(SHA256.HashData(Bytes), 0, 16);

    /// <exception cref="InputException">The bytes are not Unicode text.</exception>
    public TextFile Text => field ??= TextFile.Decode(Bytes, Path);

    public static MarkdownSource Read(DocumentRoot root, string fullPath) => new(root.Relative(fullPath), root.ReadBytes(fullPath));

    public MarkdownFile Parse() => MarkdownReader.Read(Text.Text, Path);
}

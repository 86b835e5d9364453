using System.Security.Cryptography;
using System.Text;
using Ploinky.Core;
using Ploinky.Core.Files;
using Ploinky.Soplang.Values;
using Ploinky.SoplangAgent.Files;
using Ploinky.SoplangAgent.Markdown;

namespace Ploinky.SoplangAgent.Commands;

/// <summary>What a document can do with files: <c>load</c>, <c>store</c>, and looking at a Folder.</summary>
internal sealed class FileCommands(DocumentRoot root)
{
    /// <summary><c>load file</c> or <c>load file#section</c>. A file under <c>.specs</c> comes first.</summary>
    public Value Load(IReadOnlyList<Value> arguments)
    {
        var written = arguments.Count > 0
            ? string.Join(' ', arguments)
            : throw new PloinkyException("Write 'load file' or 'load file#section'.");
        var (name, section) = written.IndexOf('#') is var hash and > 0 && !File.Exists(Locate(written))
            ? (written[..hash], written[(hash + 1)..])
            : (written, null);
        var text = TextFile.Decode(root.ReadBytes(Locate(name)), name).Normalized();
        return section is null
            ? text
            : MarkdownSyntax.Section(text, section) ?? throw new InputException(name, null, $"No heading is '{section}'.");
    }

    /// <summary><c>store path words</c>, which gives the file's full path.</summary>
    public Value Store(IReadOnlyList<Value> arguments)
    {
        var path = arguments.Count > 0 ? root.Writable(arguments[0].ToString()) : throw new PloinkyException("Write 'store path text'.");
        root.WriteBytes(path, Encoding.UTF8.GetBytes(string.Join(' ', arguments.Skip(1))));
        return path;
    }

    public string Fingerprint(string path)
    {
        var top = root.Readable(path is "" ? "." : path);
        var log = Path.GetDirectoryName(Path.Join(root.FullPath, Hosting.ToolLog.Path))!;
        var entries = Tree.Find(top) is { } file ? [file] : Tree.Walk(top, IsSeen, (ref entry) => IsSeen(entry.ToFullPath()));
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        entries.ForEach(entry => hash.AppendData(Encoding.UTF8.GetBytes($"{entry.FullPath}\0{entry.Length}\0{entry.Modified.UtcTicks}\0")));
        return Path.Exists(top) ? Convert.ToHexStringLower(hash.GetHashAndReset()) : "missing";

        // The store and the log change with every build.
        bool IsSeen(string fullPath) => fullPath != log && !root.IsPrivate(fullPath);
    }

    private string Locate(string name) =>
        root.Readable(File.Exists(Path.Join(root.FullPath, ".specs", name)) ? Path.Join(".specs", name) : name);
}

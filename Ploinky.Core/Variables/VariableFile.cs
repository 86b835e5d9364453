using System.Buffers.Text;
using System.Collections.Concurrent;
using System.Text.RegularExpressions;
using Ploinky.Core.Configuration;
using Ploinky.Core.Files;

namespace Ploinky.Core.Variables;

/// <summary>A file of <c>NAME=value</c> lines. The last line for a name wins.</summary>
public sealed partial class VariableFile
{
    private readonly string _path;
    private readonly OrderedDictionary<string, (string Value, int Line)> _entries = [];

    /// <summary>Where aliases have led, so that asking for every name of a chain walks it once.</summary>
    private readonly ConcurrentDictionary<string, string?> _resolved = [];

    private VariableFile(string path) => _path = path;

    public IEnumerable<string> Names => _entries.Keys;

    [GeneratedRegex(@"\A\$([A-Za-z_][A-Za-z0-9_]*)(?:\s+#.*|\s*)\z")]
    private static partial Regex Alias { get; }

    [GeneratedRegex(
        """\G[^\S\n]*(?:"(?<double>(?>[^"\\\0]+|\\[^\0])*)"|'(?<single>[^'\0]*)')(?:[^\S\n]+#.*|[^\S\n]*)$""", RegexOptions.Multiline)]
    private static partial Regex Quoted { get; }

    [GeneratedRegex(@"\s#")]
    private static partial Regex Comment { get; }

    /// <summary>Reads <c>.secrets</c>, where a value is exactly what follows the <c>=</c>. A missing file is an empty one.</summary>
    public static VariableFile ReadSecrets(string path, Limit limit) => ParseSecrets(TextOf(path, limit), path);

    public static VariableFile ParseSecrets(string text, string path)
    {
        if (text.Trim() is { Length: >= 40 } only && !only.Contains('\n') && Base64.IsValid(only))
        {
            throw new InputException(
                path, 1, "The file is encrypted, and Ploinky cannot read that form. Move it away and set the variables again.");
        }

        var file = new VariableFile(path);
        foreach (var (number, line, _) in Lines(text))
        {
            // The line is never quoted back: it may be a secret that lost its name.
            var (name, value) = Split(line) ?? throw new InputException(path, number, "This line is neither NAME=value nor a # comment.");
            file._entries[name] = (value, number);
        }

        return file;
    }

    /// <summary>
    /// Reads <c>.env</c>, where values are trimmed and may be quoted, across lines too. Other programs share the file, so what is not
    /// understood is passed over.
    /// </summary>
    public static VariableFile ReadDotEnv(string path, Limit limit)
    {
        var file = new VariableFile(path);
        var (text, taken) = (TextOf(path, limit), 0);
        foreach (var (number, line, end) in Lines(text))
        {
            if (end > taken && Split(line) is var (name, raw))
            {
                var quoted = Quoted.Match(text, end - raw.Length);
                var value = !quoted.Success ? Comment.Split(raw, 2)[0].Trim()
                    : quoted.Groups["single"] is { Success: true } single ? single.Value
                    : quoted.Groups["double"].Value.Replace("\\n", "\n").Replace("\\\"", "\"");
                file._entries[name] = (value, number);
                taken = quoted.Index + quoted.Length;
            }
        }

        return file;
    }

    /// <summary>The value as it is written.</summary>
    public string? Raw(string name) => _entries.TryGetValue(name, out var entry) ? entry.Value : null;

    /// <summary>The variable that this one stands for, if it is an alias.</summary>
    public string? AliasOf(string name) => Alias.Match(Raw(name) ?? "") is { Success: true } alias ? alias.Groups[1].Value : null;

    /// <summary>The value with <c>$OTHER</c> aliases followed. An alias of a variable that is not set is empty.</summary>
    /// <exception cref="InputException">The aliases form a cycle.</exception>
    public string? Resolve(string name)
    {
        List<string> chain = [name];
        HashSet<string> seen = [name];
        var value = Raw(name);
        while (value is not null && Alias.Match(value) is { Success: true } alias)
        {
            var target = alias.Groups[1].Value;
            if (!seen.Add(target))
            {
                throw new InputException(
                    _path, _entries[chain[^1]].Line, $"These aliases form a cycle: {string.Join(" -> ", chain)} -> {target}.");
            }

            chain.Add(target);
            value = _resolved.GetValueOrDefault(target) ?? Raw(target) ?? "";
        }

        chain.ForEach(link => _resolved[link] = value);
        return value;
    }

    internal static (string Name, string Value)? Split(string line)
    {
        var parts = line.TrimStart().Split('=', 2);
        var name = (parts[0].StartsWith("export ", StringComparison.Ordinal) ? parts[0][7..] : parts[0]).Trim();
        return parts is [_, var value] && VariableName.IsValid(name) && !value.Contains('\0') ? (name, value) : null;
    }

    private static string TextOf(string path, Limit limit) => File.Exists(path) ? TextFile.Read(path, limit).Normalized() : "";

    /// <summary>Those that are neither blank nor a comment, each with the offset of its end.</summary>
    private static IEnumerable<(int Number, string Line, int End)> Lines(string text)
    {
        var end = -1;
        foreach (var (index, line) in text.Split('\n').Index())
        {
            end += line.Length + 1;
            if (line.Trim() is [not '#', ..])
            {
                yield return (index + 1, line, end);
            }
        }
    }
}

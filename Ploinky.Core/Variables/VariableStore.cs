using System.Text;
using Ploinky.Core.Configuration;
using Ploinky.Core.Files;
using Ploinky.Core.Workspaces;

namespace Ploinky.Core.Variables;

/// <summary>Changes <c>.ploinky/.secrets</c>, keeping its comments, order, encoding and line ends.</summary>
public sealed class VariableStore(Workspace workspace, Limit limit)
{
    /// <summary>Whether anyone but its owner may read or write the file.</summary>
    public bool IsExposed =>
        !OperatingSystem.IsWindows() && File.Exists(workspace.SecretsFile)
        && (File.GetUnixFileMode(workspace.SecretsFile) & ~(AtomicFile.OwnerOnly | UnixFileMode.UserExecute)) != 0;

    public VariableFile Read() => VariableFile.ReadSecrets(workspace.SecretsFile, limit);

    /// <exception cref="PloinkyException">The file could not hold it, or it would close a cycle of aliases.</exception>
    public void Set(string name, string value)
    {
        VariableName.Check(name);
        if (value.AsSpan().ContainsAny('\n', '\r', '\0'))
        {
            throw new PloinkyException($"The value of {name} must be one line. Encode it, with base64 for one, or mount it as a file.");
        }

        Change(name, $"{name}={value}");
    }

    /// <returns>Whether it was set.</returns>
    public bool Remove(string name)
    {
        var wasSet = Read().Raw(name) is not null;
        if (wasSet)
        {
            Change(name, null);
        }

        return wasSet;
    }

    public void MakePrivate()
    {
        if (!OperatingSystem.IsWindows() && IsExposed)
        {
            File.SetUnixFileMode(workspace.SecretsFile, AtomicFile.OwnerOnly);
        }
    }

    private void Change(string name, string? replacement)
    {
        using var held = workspace.Lock();
        var path = RealPath.Of(workspace.SecretsFile);
        var file = File.Exists(path) ? TextFile.Read(path, limit) : new("", new UTF8Encoding(false));

        // A file that cannot be read is not written to either.
        VariableFile.ParseSecrets(file.Normalized(), path);
        List<string> lines = file.Normalized().TrimEnd('\n') is { Length: > 0 } old ? [.. old.Split('\n')] : [];
        bool Sets(string line) => VariableFile.Split(line)?.Name == name;
        var at = lines.FindIndex(Sets);
        lines.RemoveAll(Sets);
        lines.InsertRange(at < 0 ? lines.Count : at, replacement is null ? [] : [replacement]);

        var text = string.Concat(lines.Select(line => line + "\n"));
        VariableFile.ParseSecrets(text, path).Resolve(name);
        var bytes = (file with { Text = file.Text.Contains('\r') ? text.Replace("\n", "\r\n") : text }).ToBytes();
        AtomicFile.Write(
            path, bytes.Length <= limit.Value ? bytes : throw new PloinkyException(limit.ExceededBy(path)), AtomicFile.OwnerOnly);
    }
}

using System.Security.Cryptography;
using System.Text;
using System.Text.RegularExpressions;
using Ploinky.Core.Configuration;
using Ploinky.Core.Files;
using Ploinky.ServiceDefaults.Files;
using Ploinky.Workflows.Servers;

namespace Ploinky.Servers.Virtual;

/// <summary>A file that defines virtual servers.</summary>
/// <param name="Fault">Why the file on disk is refused. The rest is then what it held when it was last valid, if it ever was.</param>
internal sealed partial record VirtualFile(string Path, string Text, IReadOnlyList<VirtualServer> Servers, string? Fault = null)
{
    public string Revision { get; } = Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(Text)))[..12];

    [GeneratedRegex(@"\A---(\s|\z)")]
    private static partial Regex DocumentStart { get; }

    /// <exception cref="InputException">It cannot be read, or is not valid.</exception>
    public static VirtualFile Read(string path, Limit limit) => Parse(path, TextFile.Read(path, limit).Normalized());

    public static VirtualFile Parse(string path, string text) => VirtualServerReader.Read(YamlFile.ParseAll(text, path)) is [_, ..] servers
        ? new(path, text, servers)
        : throw new InputException(path, 1, "The file has no VirtualMCPServer, and no configuration with a name and a groupRef.");

    /// <summary>The text without the documents of some of its servers. All else stays as it was written.</summary>
    public string Without(Func<VirtualServer, bool> unwanted)
    {
        var (lines, count) = (Text.Split('\n'), 0);
        var documents = Array.ConvertAll(lines, line => DocumentStart.IsMatch(line) ? ++count : count);
        var dropped = Servers.Where(unwanted).Select(server => documents[server.Line - 1]).ToHashSet();
        return string.Join('\n', lines.Where((_, at) => !dropped.Contains(documents[at])));
    }
}

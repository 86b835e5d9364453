using System.Text.Json.Nodes;

namespace Ploinky.Servers.Clients;

/// <summary>An MCP client whose configuration Ploinky can keep current.</summary>
/// <param name="Marker">A folder that exists if the client is installed.</param>
/// <param name="Section">The member of its file that lists servers by name.</param>
/// <param name="Entry">What stands there for a URL, given whether that is an SSE one.</param>
internal sealed record ClientApp(string Name, string File, string Marker, string Section, Func<string, bool, JsonObject> Entry)
{
    public bool IsInstalled => Directory.Exists(Marker) || System.IO.File.Exists(File);

    public IConfigEditor Editor => Path.GetExtension(File) == ".toml" ? new TomlEditor(File, Section) : new JsonEditor(File, Section);

    public static List<ClientApp> All(Func<string, string?> settings)
    {
        var home = settings("HOME") is { Length: > 0 } set ? set : Environment.GetFolderPath(Environment.SpecialFolder.UserProfile);
        var apps = Path.Join(home, OperatingSystem.IsMacOS() ? "Library/Application Support" : ".config");

        static Func<string, bool, JsonObject> Typed(string key) => (url, isSse) => new() { ["type"] = isSse ? "sse" : "http", [key] = url };

        static ClientApp In(string folder, string file, string name, string section, Func<string, bool, JsonObject> entry) =>
            new(name, Path.Join(folder, file), folder, section, entry);

        return
        [
            new("claude-code", Path.Join(home, ".claude.json"), Path.Join(home, ".claude"), "mcpServers", Typed("url")),
            In(Path.Join(home, ".codex"), "config.toml", "codex", "mcp_servers", (url, _) => new() { ["url"] = url }),
            In(Path.Join(home, ".cursor"), "mcp.json", "cursor", "mcpServers", Typed("url")),
            In(Path.Join(home, ".gemini"), "settings.json", "gemini-cli", "mcpServers", (url, isSse) =>
                new() { [isSse ? "url" : "httpUrl"] = url }),
            In(Path.Join(apps, "Code", "User"), "mcp.json", "vscode", "servers", Typed("url")),
            In(Path.Join(home, ".codeium", "windsurf"), "mcp_config.json", "windsurf", "mcpServers", Typed("serverUrl")),
        ];
    }
}

/// <summary>Changes one entry in a client's file, and no character outside it.</summary>
/// <remarks>Each method throws an <see cref="Core.Files.InputException"/> for a text that is not valid.</remarks>
internal interface IConfigEditor
{
    bool Has(string text, string name);

    /// <summary>There must be no entry of that name yet.</summary>
    string Add(string text, string name, JsonObject entry);

    string Remove(string text, string name);
}

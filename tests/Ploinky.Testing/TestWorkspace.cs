using System.Text.Json.Nodes;
using Ploinky.Core.Files;
using Ploinky.Core.Workspaces;

namespace Ploinky.Testing;

/// <summary>A workspace in a temporary folder, filled in the way a user would.</summary>
public sealed class TestWorkspace : IDisposable
{
    private readonly JsonObject _registry = [];

    public TestWorkspace(string name = "ws")
    {
        Outside = RealPath.Of(Directory.CreateTempSubdirectory("ploinky-").FullName);
        Layout = new(Directory.CreateDirectory(Path.Join(Outside, name)).FullName);
    }

    public Workspace Layout { get; }

    public string Root => Layout.Root;

    /// <summary>The workspace's parent, for files that must be out of its reach.</summary>
    public string Outside { get; }

    public string PathOf(string relative) => Path.GetFullPath(Path.Join(Root, relative));

    /// <summary>Writes a file and its folders. One that starts with <c>#!</c> is made executable.</summary>
    public string Write(string relative, string text)
    {
        var path = PathOf(relative);
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        File.WriteAllText(path, text);
        if (text.StartsWith("#!", StringComparison.Ordinal) && !OperatingSystem.IsWindows())
        {
            File.SetUnixFileMode(path, File.GetUnixFileMode(path) | UnixFileMode.UserExecute);
        }

        return path;
    }

    /// <summary>Writes a file of an agent in the repo named <c>test</c>.</summary>
    public string WriteAgentFile(string agent, string relative, string text) => Write($".ploinky/repos/test/{agent}/{relative}", text);

    /// <summary>Writes an agent and enables it.</summary>
    public TestWorkspace AddAgent(string name, string? config, string manifest = "{}", string mode = "isolated")
    {
        WriteAgentFile(name, "manifest.json", manifest);
        if (config is not null)
        {
            WriteAgentFile(name, "mcp-config.json", config);
        }

        return Enable("test", name, mode);
    }

    /// <summary>Adds an MCP server from its RunConfig.</summary>
    public TestWorkspace AddServer(string name, string runConfig)
    {
        File.Move(Write($".ploinky/servers/{name}.new", runConfig), PathOf($".ploinky/servers/{name}.json"), overwrite: true);
        return this;
    }

    public void RemoveServer(string name) => File.Delete(PathOf($".ploinky/servers/{name}.json"));

    public TestWorkspace EnableDemo() => Enable("ploinky", "demo");

    public TestWorkspace Enable(string repo, string agent, string mode = "isolated", string? alias = null) =>
        Register(
            alias ?? agent,
            new JsonObject { ["type"] = "agent", ["agentName"] = agent, ["repoName"] = repo, ["runMode"] = mode, ["alias"] = alias });

    public TestWorkspace Disable(string name) => Register(name, null);

    public TestWorkspace SetStaticAgent(string name) =>
        Register("_config", new JsonObject { ["static"] = new JsonObject { ["agent"] = name } });

    public void Dispose() => Directory.Delete(Outside, recursive: true);

    private TestWorkspace Register(string key, JsonObject? record)
    {
        if (record is null)
        {
            _registry.Remove(key);
        }
        else
        {
            _registry[key] = record;
        }

        File.Move(Write(".ploinky/agents.new", _registry.ToJsonString()), PathOf(".ploinky/agents"), overwrite: true);
        return this;
    }
}

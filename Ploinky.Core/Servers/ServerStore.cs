using System.Text;
using Ploinky.Core.Configuration;
using Ploinky.Core.Files;
using Ploinky.Core.Workspaces;

namespace Ploinky.Core.Servers;

/// <summary>One of the workspace's MCP servers: its configuration, or the reason why that cannot be read.</summary>
public sealed record StoredServer(string Name, RunConfig? Config, string? Fault);

/// <summary>The folder <c>.ploinky/servers</c>, which holds a RunConfig for each MCP server. The file's name is the server's.</summary>
public sealed class ServerStore(Workspace workspace)
{
    private readonly string _folder = Path.Join(workspace.Home, "servers");

    public IReadOnlyList<string> Files =>
        Directory.Exists(_folder) ? [.. Directory.GetFiles(_folder, "*.json").Where(IsServers).Order(StringComparer.Ordinal)] : [];

    /// <summary>In the order in which they were added.</summary>
    public IReadOnlyList<StoredServer> ReadAll() => [.. Files.Select(ReadFile).OrderBy(server => server.Config?.CreatedAt)];

    public StoredServer? Find(string name) => EnabledAgent.IsValidName(name) && File.Exists(PathOf(name)) ? ReadFile(PathOf(name)) : null;

    public void Write(RunConfig config)
    {
        Directory.CreateDirectory(_folder);
        AtomicFile.Write(PathOf(config.Name), Encoding.UTF8.GetBytes(StateFile.Format(config.Document.ToJson()!)), AtomicFile.OwnerOnly);
    }

    public void Remove(string name) => File.Delete(PathOf(name));

    private static bool IsServers(string path) => EnabledAgent.IsValidName(Path.GetFileNameWithoutExtension(path));

    private static StoredServer ReadFile(string path)
    {
        var name = Path.GetFileNameWithoutExtension(path);
        try
        {
            return new(name, RunConfigReader.Read(ConfigFile.Read(path, Limit.ConfigFile)) with { Name = name }, null);
        }
        catch (InputException e)
        {
            return new(name, null, e.Message);
        }
    }

    private string PathOf(string name) => Path.Join(_folder, $"{name}.json");
}

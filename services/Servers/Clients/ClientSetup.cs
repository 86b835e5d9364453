using System.Text;
using System.Text.Json.Nodes;
using Ploinky.Core;
using Ploinky.Core.Configuration;
using Ploinky.Core.Files;
using Ploinky.Core.Names;
using Ploinky.Core.Servers;
using Ploinky.Core.Workloads;
using Ploinky.Core.Workspaces;
using Ploinky.Servers.Groups;

namespace Ploinky.Servers.Clients;

internal sealed record ClientStatus(ClientApp App, IReadOnlyList<string> Groups);

/// <summary>
/// Keeps an entry for each workload in the files of the clients registered with its group. It remembers which entries it wrote, and
/// never changes or removes one that somebody else did.
/// </summary>
internal sealed class ClientSetup(Workspace workspace, Func<string, string?> settings)
{
    private static readonly Limit FileSize = Limit.ConfigFile with { Value = 64 * Limit.MiB };

    private readonly GroupStore _groups = new(workspace);
    private readonly StateFile _written = new(workspace, Path.Join(workspace.State, "clients.json"));

    public List<ClientStatus> List()
    {
        var groups = _groups.List();
        return
        [
            .. from app in ClientApp.All(settings)
               select new ClientStatus(app, [.. groups.Where(g => g.RegisteredClients.Contains(app.Name)).Select(g => g.Name)]),
        ];
    }

    /// <param name="groups">None means the default group.</param>
    /// <returns>What the user should know about entries that were not written.</returns>
    public List<string> Register(string client, IReadOnlyList<string> groups)
    {
        // A file that cannot be edited is found before anything is changed.
        var app = Find(client).App;
        app.Editor.Has(Read(app).Text, "");
        _groups.SetMembership(client, groups is [] ? [RunConfig.DefaultGroup] : groups, isMember: true);
        return Sync();
    }

    /// <param name="groups">None means all.</param>
    public List<string> Unregister(string client, IReadOnlyList<string> groups)
    {
        var status = Find(client);
        _groups.SetMembership(client, groups is [] ? status.Groups : groups, isMember: false);
        return Sync();
    }

    /// <returns>What could not be done. One client's broken file does not hold up the others.</returns>
    public List<string> Sync()
    {
        List<string> warnings = [];
        var before = _written.Read();
        var concerned = File.Exists(_groups.Path) ? List() : [];
        foreach (var client in concerned.Where(client => client.Groups.Count > 0 || before[client.App.Name]?.Members.Count > 0))
        {
            try
            {
                _written.Change(root => Sync(client, (root[client.App.Name] ??= new JsonObject()).AsObject(), warnings));
            }
            catch (Exception e) when (e is PloinkyException or IOException or UnauthorizedAccessException)
            {
                warnings.Add(e.Message);
            }
        }

        return warnings;
    }

    private static TextFile Read(ClientApp app) =>
        File.Exists(app.File) ? TextFile.Read(app.File, FileSize) : new("", new UTF8Encoding(false));

    private ClientStatus Find(string name) => List() is var all && all.Find(client => client.App.Name == name) is { } found
        ? found
        : throw new UnknownNameException("client", name, [], $"Use one of {string.Join(", ", all.Select(client => client.App.Name))}.");

    /// <param name="written">The URL of each entry that is Ploinky's.</param>
    private void Sync(ClientStatus client, JsonObject written, List<string> warnings)
    {
        var (file, editor) = (Read(client.App), client.App.Editor);
        var wanted = Endpoints(client.Groups);
        var text = file.Text;
        foreach (var (name, _) in written.Where(entry => wanted.GetValueOrDefault(entry.Key) != (string?)entry.Value).ToList())
        {
            text = editor.Remove(text, name);
            written.Remove(name);
        }

        foreach (var (name, url) in wanted)
        {
            if (!editor.Has(text, name))
            {
                text = editor.Add(text, name, client.App.Entry(url, url.EndsWith("/sse", StringComparison.Ordinal)));
                written[name] = url;
            }
            else if (!written.ContainsKey(name))
            {
                warnings.Add($"{client.App.File} has an entry '{name}' that Ploinky did not write. It is left as it is.");
            }
        }

        if (text != file.Text)
        {
            // People keep these files in a repo of their own and link to them.
            var path = RealPath.Of(client.App.File);
            Directory.CreateDirectory(Path.GetDirectoryName(path)!);
            AtomicFile.Write(path, (file with { Text = text }).ToBytes());
        }
    }

    private Dictionary<string, string> Endpoints(IReadOnlyList<string> groups)
    {
        var router = GatewaySettings.Read(settings).Url;
        var agents = groups.Contains(RunConfig.DefaultGroup) ? new AgentRegistry(workspace).Read().Agents : [];
        var servers = new ServerStore(workspace).ReadAll().Select(server => server.Config).OfType<RunConfig>();
        return agents.Select(agent => (agent.Name, Url: WorkloadInfo.EndpointOf(router, agent.Name, null)))
            .Concat(servers.Where(s => groups.Contains(s.Group)).Select(s => (s.Name, Url: WorkloadInfo.EndpointOf(router, s.Name, s))))
            .DistinctBy(endpoint => endpoint.Name)
            .ToDictionary(endpoint => endpoint.Name, endpoint => endpoint.Url.ToString());
    }
}

using System.Text.Json.Nodes;
using Ploinky.Core;
using Ploinky.Core.Files;
using Ploinky.Core.Names;
using Ploinky.Core.Servers;
using Ploinky.Core.Workspaces;

namespace Ploinky.Servers.Groups;

/// <summary>A set of workloads, and the clients that are told of them. Agents are in the default group.</summary>
internal sealed record Group(string Name, IReadOnlyList<string> RegisteredClients);

/// <summary>A group exists if it was created, or if a server says that it is in it.</summary>
internal sealed class GroupStore(Workspace workspace)
{
    private const string Member = "groups";
    private const string Clients = "clients";

    private readonly StateFile _file = new(workspace, System.IO.Path.Join(workspace.Home, "groups.json"));
    private readonly ServerStore _servers = new(workspace);

    public string Path => _file.Path;

    public List<Group> List()
    {
        var stored = _file.Read()[Member];
        var named = _servers.ReadAll().Select(server => server.Config?.Group).OfType<string>();
        return
        [
            .. from name in (stored?.Members.Keys ?? []).Prepend(RunConfig.DefaultGroup).Union(named)
               select new Group(name, [.. stored?[name]?[Clients]?.Items.Select(client => client.AsText()) ?? []]),
        ];
    }

    public Group Get(string name) => List() is var all && all.Find(group => group.Name == name) is { } found
        ? found
        : throw new UnknownNameException("group", name, all.Select(group => group.Name));

    public void Create(string name) => _file.Change(root => GroupIn(root, name switch
    {
        _ when !EnabledAgent.IsValidName(name) => throw new PloinkyException($"'{name}' cannot name a group: {EnabledAgent.NameRule}."),
        _ when List().Any(group => group.Name == name) => throw new NameTakenException("group", name),
        _ => name,
    }));

    /// <summary>The servers of a group that may be removed.</summary>
    public List<RunConfig> MembersOfRemovable(string name) => Get(name).Name == RunConfig.DefaultGroup
        ? throw new PloinkyException("The default group cannot be removed.")
        : [.. _servers.ReadAll().Select(server => server.Config).OfType<RunConfig>().Where(server => server.Group == name)];

    /// <summary>Servers that are still in it move to the default group.</summary>
    public void Remove(string name) => _file.Change(root =>
    {
        foreach (var server in MembersOfRemovable(name))
        {
            var moved = server.Document.ToJson()!;
            moved["group"] = RunConfig.DefaultGroup;
            _servers.Write(server with { Document = ConfigFile.Parse(moved.ToJsonString(), server.Document.File) });
        }

        (root[Member] as JsonObject)?.Remove(name);
    });

    public void SetMembership(string client, IEnumerable<string> groups, bool isMember) => _file.Change(root =>
    {
        foreach (var group in groups.Select(Get))
        {
            var clients = isMember ? group.RegisteredClients.Union([client]) : group.RegisteredClients.Except([client]);
            GroupIn(root, group.Name)[Clients] = new JsonArray([.. clients]);
        }
    });

    private static JsonNode GroupIn(JsonObject root, string name) => (root[Member] ??= new JsonObject())[name] ??= new JsonObject();
}

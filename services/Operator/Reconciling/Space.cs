using System.Text.Json.Nodes;
using Ploinky.Cluster;
using Ploinky.Core.Files;
using Ploinky.Operator.Watching;
using Ploinky.Servers.Resources;

namespace Ploinky.Operator.Reconciling;

/// <summary>One namespace, for the length of one pass over it.</summary>
internal sealed class Space(string name, Mirror mirror)
{
    private readonly ILookup<string?, Part> _parts = Kinds.Parts
        .SelectMany(kind => mirror.In(kind, name).Values.Select(json => new Part(kind, json)))
        .ToLookup(part => part.Json.OwnerUid);

    public string Name => name;

    public Neighbours Neighbours => field ??= new(Find, $"in the namespace {name}");

    /// <summary>The MCPServers, with the statuses that they have by now.</summary>
    public IEnumerable<JsonObject> Servers => mirror.In(Kinds.Server, name).Values.Where(server => !server.IsBeingDeleted);

    public static ConfigNode Read(Kind kind, JsonObject resource) =>
        ConfigFile.Parse(resource.ToJsonString(), $"{kind.Name} {resource.Name}");

    public IEnumerable<JsonObject> MembersOf(string group) =>
        Servers.Where(server => (server["spec"] as JsonObject)?["groupRef"] is { } reference
            && $"{(reference is JsonObject ? reference["name"] : reference)}" == group);

    public IEnumerable<Part> PartsOf(JsonObject owner) => _parts[owner.Uid].Where(part => !part.Json.IsBeingDeleted);

    private ConfigNode? Find(string kindName, string wanted)
    {
        var kind = Kinds.Resources.Append(Kinds.ConfigMap).Single(one => one.Name == kindName);
        return mirror.In(kind, name).GetValueOrDefault(wanted) is { } found ? Read(kind, found) : null;
    }
}

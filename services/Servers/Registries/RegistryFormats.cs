using System.Text.Json;
using System.Text.Json.Nodes;
using Ploinky.Core.Files;

namespace Ploinky.Servers.Registries;

/// <summary>One version of a server, as ToolHive's entry, which says how to run it, and as the MCP Registry's server.json.</summary>
/// <param name="Name">The short name that people type.</param>
internal sealed record ListedServer(string Name, JsonObject Entry, JsonObject ServerJson, bool IsLatest = true)
{
    public string FullName => (string)ServerJson["name"]!;

    public string Version => (string)ServerJson["version"]!;

    public bool IsRemote => Entry["url"] is not null;
}

/// <param name="Skipped">Why each entry that could not be read was left out.</param>
internal sealed record RegistryContent(string Version, IReadOnlyList<ListedServer> Servers, IReadOnlyList<string> Skipped);

/// <summary>Reads ToolHive's old and current registry files, a page of the MCP Registry API, or one server in either shape.</summary>
internal static class RegistryFormats
{
    public const string OfficialMeta = "io.modelcontextprotocol.registry/official";

    /// <exception cref="InputException">It is none of those.</exception>
    public static RegistryContent Read(ConfigNode root)
    {
        var list = (root["data"] ?? root)["servers"];
        IEnumerable<Func<ListedServer?>> readers = list switch
        {
            { Kind: JsonValueKind.Array } => list.Items.Select<ConfigNode, Func<ListedServer?>>(item => () => FromListItem(item)),
            _ when list is not null || root["remote_servers"] is not null =>
                from map in (ConfigNode?[])[list, root["remote_servers"]]
                where map is not null
                from member in map.Members
                select (Func<ListedServer?>)(() => FromEntry(member.Key, member.Value)),
            _ when root["image"] is not null || root["url"] is not null => [() => FromEntry(root.Required("name").AsText(), root)],
            _ when root["packages"] is not null || root["remotes"] is not null => [() => FromListItem(root)],
            _ => throw root.Error("is not a registry: it has no \"servers\", and does not describe a server."),
        };

        List<ListedServer> servers = [];
        List<string> skipped = [];
        foreach (var read in readers)
        {
            try
            {
                servers.AddRange(read() is { } server ? [server] : []);
            }
            catch (InputException e)
            {
                skipped.Add(e.Message);
            }
        }

        return new(root["version"]?.Scalar ?? "", servers, skipped);
    }

    private static string ShortName(string name) => name.Split('/')[^1];

    /// <summary>Null for a server that its publisher has withdrawn.</summary>
    private static ListedServer? FromListItem(ConfigNode item)
    {
        var server = item["server"] ?? item;
        var official = item["_meta"]?[OfficialMeta];
        var json = server.ToJson()!.AsObject();
        json["version"] = server["version"]?.AsScalar() ?? "0";
        return official?["status"]?.Scalar == "deleted" ? null
            : new(ShortName(server.Required("name").AsText()), ServerJson.ToEntry(server), json, official?["isLatest"]?.AsFlag() ?? true);
    }

    private static ListedServer FromEntry(string name, ConfigNode entry)
    {
        var json = entry.ToJson()!.AsObject();
        json["name"] = name;
        return new(ShortName(name), json, ServerJson.FromEntry(name, entry));
    }
}

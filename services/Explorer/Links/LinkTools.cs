using System.ComponentModel;
using System.Text.Json.Nodes;
using ModelContextProtocol.Server;
using Ploinky.Core;
using Ploinky.Explorer.Mcp;
using Ploinky.Explorer.Paths;

namespace Ploinky.Explorer.Links;

internal sealed class LinkTools(Roots roots, Tickets tickets)
{
    [McpServerTool(Name = "create_download_link", ReadOnly = true)]
    [Description("Returns a path on the Router from which a file of any size can be fetched with GET, for four hours.")]
    public string CreateDownloadLink([Description(Hints.Path)] string path)
    {
        var place = roots.Resolve(path);
        place.OpenFile().Dispose();
        return Link(place, Permission.Download);
    }

    [McpServerTool(Name = "create_upload_link", Destructive = true)]
    [Description("Returns a path on the Router to which a large file can be sent with PUT, for four hours. Missing folders are made.")]
    public string CreateUploadLink(
        [Description(Hints.Path)] string path, [Description("Whether a file that is there may be replaced.")] bool overwrite = false)
    {
        var place = roots.ResolveForChange(path);
        return overwrite || place.Find() is null
            ? Link(place, overwrite ? Permission.Replace : Permission.Create)
            : throw new PloinkyException($"Destination {place.Path} already exists.");
    }

    private string Link(Place place, Permission permission) =>
        new JsonObject { ["url"] = $"{LinkRoutes.Route}?ticket={tickets.Issue(place.Path, permission)}" }.ToJsonString();
}

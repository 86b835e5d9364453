using Ploinky.Core.Configuration;
using Ploinky.Core.Files;
using Ploinky.Core.Servers;
using Ploinky.ServiceDefaults.Files;

namespace Ploinky.Servers.Resources;

/// <summary>A file that describes a server to run here: a RunConfig, or an MCPServer with the resources that it refers to.</summary>
internal static class ServerFile
{
    /// <param name="name">Picks among several MCPServers.</param>
    /// <param name="warn">Told of what has no effect outside a cluster.</param>
    /// <exception cref="Core.PloinkyException">It cannot be read, or is not valid.</exception>
    public static RunConfig Read(string path, Limit limit, string? name, Action<string> warn)
    {
        var text = TextFile.Read(path, limit).Normalized();

        // JSON may have comments, which YAML would not take.
        var documents = text.TrimStart() is ['{' or '/', ..] or "" ? [ConfigFile.Parse(text, path)] : YamlFile.ParseAll(text, path);
        if (documents is [var only] && only["kind"] is null)
        {
            return RunConfigReader.Read(only);
        }

        var resources = documents.SelectMany(document => document["kind"]?.Scalar == "List" ? document.ItemsOf("items") : [document])
            .ToLookup(resource => resource["kind"]?.AsText());
        var resource = resources[ResourceKinds.Server].ToList() switch
        {
            [] => throw new InputException(path, 1, "The file is not a RunConfig, and has no MCPServer."),
            [var one] => one,
            var all => all.Find(one => one.NameOf() == name) ?? throw new InputException(
                path, all[1].Line,
                $"The file has several MCPServers. Pick one with --name: {string.Join(", ", all.Select(Reading.NameOf))}."),
        };
        var server = ServerResource.Read(
            resource, new((kind, wanted) => resources[kind].LastOrDefault(other => other.NameOf() == wanted), "in this file"));
        if (server.RateLimits.Count > 0)
        {
            throw server.Spec.Required("rateLimiting")
                .Error("is not part of a RunConfig. Move it to rate_limits in the workspace's policy.");
        }

        if (server.Spec.Members.Keys.Intersect([.. ServerResource.ForClusters, .. ServerResource.Ignored]).ToList() is [_, ..] unused)
        {
            warn($"Not used outside a cluster: {string.Join(", ", unused)}.");
        }

        return server.Config;
    }
}

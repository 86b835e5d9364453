using System.IO.Enumeration;
using System.Text.Json.Nodes;
using Ploinky.Core.Configuration;
using Ploinky.Core.Files;
using Ploinky.Servers.Registries;
using Ploinky.ServiceDefaults.Files;

namespace Ploinky.Servers.Resources;

/// <summary>An MCPRegistry's <c>configYAML</c>: the sources of its one registry, in order.</summary>
internal sealed record RegistryConfig(IReadOnlyList<RegistryConfig.Source> Sources)
{
    public const string File = "spec.configYAML";

    private static readonly string[] Types = ["kubernetes", "file", "git", "api"];

    /// <exception cref="InputException">It is not valid, or asks for what would not be enforced.</exception>
    public static RegistryConfig Parse(string text)
    {
        var root = YamlFile.Parse(text, File);
        root["auth"]?.Only("mode")["mode"]?.OneOf("anonymous");
        var sources = root.Required("sources").Items;
        if (root.Required("registries").Items is not [var registry])
        {
            throw root.Required("registries").Error("must list one registry. Give each an MCPRegistry of its own.");
        }

        return new([
            .. registry.Only("name", "sources").Required("sources").Items.Select(name => ReadSource(
                sources.FirstOrDefault(source => source.AsReference() == name.AsScalar())
                ?? throw name.Error($"is \"{name.Scalar}\", and no source has that name."))),
        ]);
    }

    private static Source ReadSource(ConfigNode node)
    {
        node.Only(["name", "format", "syncPolicy", "filter", .. Types]);
        var filter = node["filter"]?.Only("names", "tags");
        var details = Types.Where(node.Members.ContainsKey).ToList() is [var type]
            ? node[type]
            : throw node.Error($"needs exactly one of {string.Join(", ", Types)}.");
        RegistrySource? origin = type switch
        {
            "file" => node.Required(type).Only("path", "url")["url"] is { } url
                ? new("url", url.AsText())
                : new("file", details!.Required("path").AsText()),
            "api" => new("api", node.Required(type).Only("endpoint").Required("endpoint").AsText()),
            "git" => ReadGit(node.Required(type).Only("repository", "branch", "tag", "path")),
            _ => details?.Members.Values.FirstOrDefault() is { } option
                ? throw option.Error("is not supported. The source lists the servers of the registry's own namespace.")
                : null,
        };
        var interval = node["syncPolicy"]?["interval"]?.AsDuration() is { Ticks: > 0 } given ? given : TimeSpan.FromHours(1);
        return new(node.AsReference(), origin, interval, Filter.Read(filter?["names"]), Filter.Read(filter?["tags"]));
    }

    private static RegistrySource ReadGit(ConfigNode git) =>
        new("git", $"{git.Required("repository").AsText()}#{git["path"]?.AsText() ?? "registry.json"}")
        {
            Branch = (git["branch"] ?? git["tag"])?.AsScalar(),
        };

    /// <param name="Origin">Null for the servers of the registry's namespace, which the Operator lists.</param>
    internal sealed record Source(string Name, RegistrySource? Origin, TimeSpan Interval, Filter Names, Filter Tags)
    {
        public bool Lists(ListedServer server) => Names.Passes([server.FullName, server.Name]) && Tags.Passes([.. TagsOf(server)]);

        /// <summary>A publisher keeps them under a name of its own choosing, and then under each package's.</summary>
        private static IEnumerable<string> TagsOf(ListedServer server)
        {
            static IEnumerable<JsonNode?> Values(JsonNode? node) => (node as JsonObject ?? []).Select(member => member.Value);
            return Values(server.ServerJson["_meta"]).SelectMany(Values).SelectMany(Values)
                .SelectMany(package => (package as JsonObject)?["tags"] as JsonArray ?? []).Select(tag => $"{tag}");
        }
    }

    internal sealed record Filter(IReadOnlyList<string> Include, IReadOnlyList<string> Exclude)
    {
        public static Filter Read(ConfigNode? node) => new(
            [.. node?.Only("include", "exclude").ItemsOf("include").Select(item => item.AsScalar()) ?? []],
            [.. node.ItemsOf("exclude").Select(item => item.AsScalar())]);

        public bool Passes(string[] words) => (Include is [] || Matches(Include, words)) && !Matches(Exclude, words);

        private static bool Matches(IReadOnlyList<string> patterns, string[] words) =>
            patterns.Any(pattern => words.Any(word => FileSystemName.MatchesSimpleExpression(pattern, word, ignoreCase: false)));
    }
}

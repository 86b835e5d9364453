using Ploinky.Core;
using Ploinky.Core.Configuration;
using Ploinky.Core.Files;
using Ploinky.Core.Repos;

namespace Ploinky.Servers.Registries;

/// <summary>Where a registry's content comes from.</summary>
/// <param name="Type">One of builtin, file, url, git and api.</param>
/// <param name="Location">A path or a URL. A git repo's may end in <c>#path/of/file.json</c>.</param>
internal sealed record RegistrySource(string Type, string Location)
{
    private static readonly Limit Size = new("PLOINKY_MAX_REGISTRY_BYTES", 64 * Limit.MiB, "bytes");
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    /// <summary>Its location changes with each build, so a new Ploinky replaces what an old one stored.</summary>
    public static RegistrySource BuiltIn { get; } = new("builtin", typeof(RegistrySource).Module.ModuleVersionId.ToString("N"));

    /// <summary>A git repo's branch or tag, if not its default one. The catalogue does not store it.</summary>
    public string? Branch { get; init; }

    /// <summary>The location without a password that it may hold.</summary>
    public string Shown => Type == "builtin" ? "built in" : Git.WithoutCredentials(Location);

    /// <summary>Tells the kind of source from how it is written.</summary>
    public static RegistrySource Guess(string location) => location.Split('#')[0].TrimEnd('/') switch
    {
        var repo when repo.EndsWith(".git", StringComparison.Ordinal) || repo.Split("://")[0] is "git" or "ssh" => new("git", location),
        var url when url.Split("://")[0] is "http" or "https" =>
            new(url.Split('?')[0].EndsWith(".json", StringComparison.Ordinal) ? "url" : "api", location),
        var path => new(Directory.Exists(path) ? "git" : "file", Path.GetFullPath(location)),
    };

    /// <exception cref="PloinkyException">It cannot be reached or read.</exception>
    public async Task<RegistryContent> FetchAsync(Func<string, string?> settings, CancellationToken cancellation)
    {
        var limit = Size.From(settings);
        using var http = new HttpClient { Timeout = Patience, MaxResponseContentBufferSize = limit.Value };
        try
        {
            return Type switch
            {
                "builtin" => RegistryFormats.Read(ReadBuiltIn()),
                "file" => RegistryFormats.Read(ConfigFile.Read(Location, limit)),
                "url" => RegistryFormats.Read(await GetAsync(http, Location, cancellation)),
                "git" => RegistryFormats.Read(await CloneAsync(limit, cancellation)),
                _ => await ReadPagesAsync(http, cancellation),
            };
        }
        catch (Exception e) when (e is HttpRequestException or UriFormatException or InvalidOperationException or NotSupportedException
            || (e is OperationCanceledException && !cancellation.IsCancellationRequested))
        {
            var tooLarge = e is HttpRequestException { HttpRequestError: HttpRequestError.ConfigurationLimitExceeded };
            throw new PloinkyException($"{Shown} could not be fetched: {(tooLarge ? limit.ExceededBy("It") : e.Message)}", e);
        }
    }

    private static ConfigNode ReadBuiltIn()
    {
        var here = typeof(RegistrySource);
        using var text = new StreamReader(here.Assembly.GetManifestResourceStream(here, "built-in.json")!);
        return ConfigFile.Parse(text.ReadToEnd(), "built-in.json");
    }

    private async Task<ConfigNode> GetAsync(HttpClient http, string url, CancellationToken cancellation) =>
        ConfigFile.Parse(TextFile.Decode(await http.GetByteArrayAsync(url, cancellation), Shown).Normalized(), Shown);

    private async Task<RegistryContent> ReadPagesAsync(HttpClient http, CancellationToken cancellation)
    {
        var list = $"{Location.Split("/v0.1")[0].TrimEnd('/')}/v0.1/servers?limit=100";
        List<RegistryContent> pages = [];
        HashSet<string?> cursors = [];
        for (string? cursor = null; cursors.Add(cursor);)
        {
            var page = await GetAsync(http, cursor is null ? list : $"{list}&cursor={Uri.EscapeDataString(cursor)}", cancellation);
            pages.Add(RegistryFormats.Read(page));
            cursor = page["metadata"]?["nextCursor"]?.AsText();
        }

        return new("v0.1", [.. pages.SelectMany(page => page.Servers)], [.. pages.SelectMany(page => page.Skipped)]);
    }

    private async Task<ConfigNode> CloneAsync(Limit limit, CancellationToken cancellation)
    {
        var (repo, file) = Location.Split('#', 2) is [var url, var path] ? (url, path) : (Location, "registry.json");
        var folder = RealPath.Of(Directory.CreateTempSubdirectory("ploinky-registry-").FullName);
        try
        {
            await Git.CloneAsync(repo, Branch, folder, Path.GetTempPath(), new(_ => { }, _ => { }, _ => { }), cancellation);
            var real = RealPath.Of(Path.Join(folder, file));
            return RealPath.IsWithin(real, folder) && File.Exists(real)
                ? ConfigFile.Parse(TextFile.Read(real, limit).Normalized(), file)
                : throw new PloinkyException($"The repo {Shown} has no {file}. Name the registry's file as URL#path/of/file.json.");
        }
        finally
        {
            Directory.Delete(folder, recursive: true);
        }
    }
}

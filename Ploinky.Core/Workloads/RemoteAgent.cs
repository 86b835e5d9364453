namespace Ploinky.Core.Workloads;

/// <summary>An agent whose container is run by whatever deployed Ploinky. Settings say where it is.</summary>
/// <param name="Key">What opens its agent server.</param>
/// <param name="Secret">The middle of the token that it shows the Router.</param>
public sealed record RemoteAgent(string Name, Uri Url, WorkloadKind Kind, string Key, string Secret)
{
    /// <summary>The names, with commas between them.</summary>
    public const string ListSetting = "PLOINKY_REMOTE_AGENTS";

    /// <param name="part">URL, KIND, KEY or SECRET.</param>
    public static string Setting(string agent, string part) =>
        $"PLOINKY_AGENT_REMOTE_{string.Concat(agent.Select(c => char.IsAsciiLetterOrDigit(c) ? char.ToUpperInvariant(c) : '_'))}_{part}";

    /// <exception cref="PloinkyException">A setting of one that is listed is missing or wrong.</exception>
    public static IReadOnlyList<RemoteAgent> ReadAll(Func<string, string?> settings) =>
    [
        .. (settings(ListSetting) ?? "").Split(',', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries).Distinct()
            .Select(name => Read(Workspaces.EnabledAgent.CheckName(name, $"an agent in {ListSetting}"), settings)),
    ];

    public WorkloadSpec ToSpec() => new()
    {
        Name = Name,
        Image = Url.ToString(),
        CodePath = "/code",
        ProjectPath = "/code",
        WorkingDirectory = "/code",
        Environment = new Dictionary<string, string>(),
        Secrets = [Key, Secret],
        Mounts = [],
        Ports = [],
        Revision = "",
        Remote = this,
    };

    public override string ToString() => Name;

    private static RemoteAgent Read(string name, Func<string, string?> settings)
    {
        string Part(string part) => settings(Setting(name, part))?.Trim() is [_, ..] value
            ? value
            : throw new PloinkyException($"{ListSetting} names {name}, so {Setting(name, part)} must be set.");

        return new(
            name,
            Uri.TryCreate(Part("URL"), UriKind.Absolute, out var url) && url.Scheme is "http" or "https"
                ? url
                : throw new PloinkyException($"{Setting(name, "URL")} must be an http or https URL."),
            settings(Setting(name, "KIND")) switch
            {
                null or "" or "tools" => WorkloadKind.Tools,
                "server" => WorkloadKind.Server,
                var other => throw new PloinkyException($"{Setting(name, "KIND")} must be tools or server, not '{other}'."),
            },
            Part("KEY"),
            Part("SECRET").Contains('.') ? throw new PloinkyException($"{Setting(name, "SECRET")} cannot hold a dot.") : Part("SECRET"));
    }
}

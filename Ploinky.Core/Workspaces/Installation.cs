namespace Ploinky.Core.Workspaces;

/// <summary>Where Ploinky's own files are.</summary>
/// <param name="AgentServer">The ordinary build of the agent server, for host processes.</param>
/// <param name="Source">The checkout, from which the agent server for containers is compiled, or else the installed package.</param>
public sealed record Installation(string Source, string AgentServer, bool IsPackage)
{
    /// <summary>The repo name of the agents that come with Ploinky.</summary>
    public const string BundledRepo = "ploinky";

    public const string AgentServerName = "Ploinky.AgentServer";

    /// <summary>Where the AppHost tells the services that the Aspire dashboard is.</summary>
    public const string AspireUrlSetting = "PLOINKY_ASPIRE_URL";

    /// <summary>The <c>dotnet</c> that runs this process.</summary>
    public static string Dotnet { get; } =
        Path.GetFullPath(Path.Join(System.Runtime.InteropServices.RuntimeEnvironment.GetRuntimeDirectory(), "../../../dotnet"));

    /// <summary>Ploinky's services that are also workloads, by the name under which a manifest enables them.</summary>
    public static IReadOnlyDictionary<string, string> BuiltInAgents { get; } = new OrderedDictionary<string, string>
    {
        ["explorer"] = Network.Services.Explorer,
        ["soplangAgent"] = Network.Services.SoplangAgent,
    };

    public string BundledAgents => Path.Join(Source, "agents");

    /// <summary>The files that an empty workspace starts with.</summary>
    public string Samples => Path.Join(Source, "samples");

    /// <summary>A package's agent servers for containers, in a folder for each platform.</summary>
    public string? PackagedServers => IsPackage ? Path.Join(Source, "agent-servers") : null;

    /// <summary>
    /// The package that this program is in, or the checkout that built it into <c>artifacts/bin/PROJECT/CONFIGURATION</c>.
    /// </summary>
    public static Installation Find()
    {
        var output = new DirectoryInfo(Path.TrimEndingDirectorySeparator(AppContext.BaseDirectory));
        if (Directory.Exists(Path.Join(output.FullName, "agent-servers")))
        {
            return new(output.FullName, Path.Join(output.FullName, $"{AgentServerName}.dll"), IsPackage: true);
        }

        var source = output.Parent?.Parent?.Parent?.Parent?.FullName ?? output.FullName;
        return new(source, Path.Join(source, "artifacts", "bin", AgentServerName, output.Name, $"{AgentServerName}.dll"), IsPackage: false);
    }

    /// <summary>An agent's folder. A repo in the workspace wins over the bundled one of the same name.</summary>
    public string CodePath(Workspace workspace, string repo, string agent) =>
        Path.Join(IsBundled(workspace, repo) ? BundledAgents : Path.Join(workspace.Repos, repo), agent);

    public static bool IsBundled(Workspace workspace, string repo) =>
        repo == BundledRepo && !Directory.Exists(Path.Join(workspace.Repos, repo));
}

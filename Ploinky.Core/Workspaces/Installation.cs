namespace Ploinky.Core.Workspaces;

/// <summary>Where Ploinky's own files are.</summary>
/// <param name="AgentServer">The ordinary build of the agent server, for host processes.</param>
/// <param name="Source">The checkout, from which the agent server for containers is compiled.</param>
public sealed record Installation(string BundledAgents, string AgentServer, string Source)
{
    /// <summary>The repo name of the agents that come with Ploinky.</summary>
    public const string BundledRepo = "ploinky";

    public const string AgentServerName = "Ploinky.AgentServer";

    /// <summary>The <c>dotnet</c> that runs this process.</summary>
    public static string Dotnet { get; } =
        Path.GetFullPath(Path.Join(System.Runtime.InteropServices.RuntimeEnvironment.GetRuntimeDirectory(), "../../../dotnet"));

    /// <summary>The checkout that this program was built in, as <c>artifacts/bin/PROJECT/CONFIGURATION</c>.</summary>
    public static Installation Find()
    {
        var output = new DirectoryInfo(AppContext.BaseDirectory);
        var source = output.Parent?.Parent?.Parent?.Parent?.FullName ?? output.FullName;
        return new(
            Path.Join(source, "agents"),
            Path.Join(source, "artifacts", "bin", AgentServerName, output.Name, $"{AgentServerName}.dll"),
            source);
    }

    /// <summary>An agent's folder. A repo in the workspace wins over the bundled one of the same name.</summary>
    public string CodePath(Workspace workspace, string repo, string agent) =>
        Path.Join(IsBundled(workspace, repo) ? BundledAgents : Path.Join(workspace.Repos, repo), agent);

    public static bool IsBundled(Workspace workspace, string repo) =>
        repo == BundledRepo && !Directory.Exists(Path.Join(workspace.Repos, repo));
}

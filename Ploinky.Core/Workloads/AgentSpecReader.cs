using System.Security.Cryptography;
using Ploinky.Core.Configuration;
using Ploinky.Core.Files;
using Ploinky.Core.Manifests;
using Ploinky.Core.Tools;
using Ploinky.Core.Variables;
using Ploinky.Core.Workspaces;

namespace Ploinky.Core.Workloads;

/// <summary>
/// Reads enabled agents into <see cref="WorkloadSpec"/>s. It changes nothing on disk, and sees the workspace as it first found it.
/// </summary>
public sealed class AgentSpecReader
{
    private readonly Workspace _workspace;
    private readonly Installation _installation;
    private readonly Func<string, string?> _settings;
    private readonly Limit _limit;
    private readonly WorkspaceVariables _variables;

    public AgentSpecReader(Workspace workspace, Installation installation, Func<string, string?> settings)
    {
        (_workspace, _installation, _settings) = (workspace, installation, settings);
        _limit = Limit.ConfigFile.From(settings);
        _variables = new(workspace, _limit, Environment.GetEnvironmentVariables());
    }

    private string Profile => field ??=
        File.Exists(_workspace.ProfileFile) && TextFile.Read(_workspace.ProfileFile, _limit).Normalized().Trim() is { Length: > 0 } name
            ? name
            : ManifestReader.DefaultProfile;

    /// <exception cref="PloinkyException">The agent cannot be run as it is.</exception>
    public WorkloadSpec Read(EnabledAgent agent)
    {
        var code = RealPath.Of(_installation.CodePath(_workspace, agent.Repo, agent.Agent));
        var manifestPath = Path.Join(code, Manifest.FileName);
        var manifest = ManifestReader.Read(manifestPath, _limit, Profile);
        var configPath = Path.Join(code, ToolConfig.FileName);
        var config = File.Exists(configPath) ? ToolConfigReader.Read(configPath, _limit) : null;

        var plan = new MountPlan(_workspace, manifestPath);
        var project = plan.ProjectFolder(agent);
        var mounts = plan.For(manifest, code, project);
        var own = OwnVariables(agent, project);
        var allowMissing = _settings("PLOINKY_ALLOW_MISSING_ENV")?.ToLowerInvariant() is "true" or "1";
        var (values, secrets) = _variables.For(
            manifest.Variables,
            manifestPath,
            provided: name => own.ContainsKey(name) || name.StartsWith("PLOINKY_ROUTER_", StringComparison.Ordinal),
            allowMissing);
        foreach (var (name, value) in own)
        {
            values[name] = value;
        }

        return new()
        {
            Name = agent.Name,
            Image = manifest.Image,
            CodePath = code,
            ProjectPath = project,
            WorkingDirectory = manifest.WorkingDirectory ?? (RunsInCode(manifest, code) ? "/code" : project),
            IsBundled = Installation.IsBundled(_workspace, agent.Repo),
            Command = manifest.Agent,
            Start = manifest.Start,
            Entrypoint = manifest.Entrypoint,
            Environment = values,
            Secrets = [.. secrets.Order(StringComparer.Ordinal)],
            Mounts = mounts,
            Ports = manifest.Ports,
            MaxParallelTasks = config?.MaxParallelTasks,

            // Replacing .env on the host lifts the mount that hides it, so a container that could see it must start again.
            Revision = (config is null ? "" : Convert.ToHexString(SHA256.HashData(File.ReadAllBytes(configPath))))
                + (plan.HidesDotEnv ? File.GetLastWriteTimeUtc(_workspace.DotEnvFile).Ticks : null),
        };
    }

    /// <summary>A command such as <c>node server.js</c> can only mean the code folder, whatever the manifest's age.</summary>
    private static bool RunsInCode(Manifest manifest, string code) =>
        (manifest.Agent is not null || manifest.Start is not null)
        && (manifest.HasProfiles
            || (manifest.Agent?.Split(' ', '\'', '"', ';') ?? manifest.Start!).Any(word =>
                !Path.IsPathRooted(word) && File.Exists(Path.Join(code, word is "npm" or "yarn" or "pnpm" ? "package.json" : word))));

    private Dictionary<string, string> OwnVariables(EnabledAgent agent, string project) => new()
    {
        ["AGENT_NAME"] = agent.Name,
        ["AGENT_REPO"] = agent.Repo,
        ["WORKSPACE_PATH"] = project,
        ["PLOINKY_AGENT_NAME"] = agent.Agent,
        ["PLOINKY_REPO_NAME"] = agent.Repo,
        ["PLOINKY_CWD"] = project,
        ["PLOINKY_WORKSPACE_ROOT"] = _workspace.Root,
        ["PLOINKY_PROFILE"] = Profile,
    };
}

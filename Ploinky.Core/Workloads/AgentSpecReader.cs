using System.Security.Cryptography;
using Ploinky.Core.Agents;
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

    /// <summary>The workspace's active one, unless another is being tried out.</summary>
    public string Profile { get => field ??= Profiles.Active(_workspace); init; }

    public string CodePath(EnabledAgent agent) => RealPath.Of(_installation.CodePath(_workspace, agent.Repo, agent.Agent));

    public Manifest ReadManifest(EnabledAgent agent) => ManifestReader.Read(Path.Join(CodePath(agent), Manifest.FileName), _limit, Profile);

    /// <summary>All that the manifest asks for beyond a container, whether or not the user has agreed.</summary>
    public IReadOnlyList<Privilege> PrivilegesOf(EnabledAgent agent, Manifest manifest)
    {
        var (code, hooks) = (CodePath(agent), HooksOf(agent, manifest));
        var plan = new MountPlan(_workspace, Path.Join(code, Manifest.FileName));
        Privilege?[] asked =
        [
            hooks.AtEnable is null ? null : Privilege.Of(hooks.AtEnable, code) with { IsForEnabling = true },
            .. new[] { hooks.BeforeStart, hooks.AfterCreation, hooks.AfterPostinstall }.OfType<Hook>()
                .Select(hook => Privilege.Of(hook, code)),
            manifest.IsPrivileged ? Privilege.Of("run in a privileged container, which can take over this machine", code) : null,
            manifest.UsesHostNetwork ? Privilege.Of("share this machine's network", code) : null,
            .. manifest.Volumes.Select(plan.Outside).OfType<Mount>().Select(mount =>
                Privilege.Of($"{(mount.ReadOnly ? "read" : "read and change")} {mount.Source}, which is outside the workspace", code)),
        ];
        return [.. asked.OfType<Privilege>()];
    }

    /// <exception cref="PloinkyException">The agent cannot be run as it is.</exception>
    public WorkloadSpec Read(EnabledAgent agent)
    {
        var code = CodePath(agent);
        var manifestPath = Path.Join(code, Manifest.FileName);
        var manifest = ReadManifest(agent);
        var configPath = Path.Join(code, ToolConfig.FileName);
        var config = File.Exists(configPath) ? ToolConfigReader.Read(configPath, _limit) : null;

        var plan = new MountPlan(_workspace, manifestPath);
        var project = plan.ProjectFolder(agent);
        var mounts = plan.For(manifest, code, project);

        // After the mounts are planned, so that a link which is turned elsewhere in between fails the check.
        new Consents(_workspace).Check(agent.Name, PrivilegesOf(agent, manifest).Where(privilege => !privilege.IsForEnabling));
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
            Hooks = HooksOf(agent, manifest) with { AtEnable = null },
            Health = manifest.Health,
            Limits = manifest.Limits,
            IsPrivileged = manifest.IsPrivileged,
            UsesHostNetwork = manifest.UsesHostNetwork,
            Cli = manifest.Cli,
            Awaits = [.. manifest.Dependencies.Where(dependency => dependency.IsAwaited).Select(dependency => dependency.Name)],

            // Replacing .env on the host lifts the mount that hides it, so a container that could see it must start again.
            Revision = (config is null ? "" : Convert.ToHexString(SHA256.HashData(File.ReadAllBytes(configPath))))
                + (plan.HidesDotEnv ? File.GetLastWriteTimeUtc(_workspace.DotEnvFile).Ticks : null),
        };
    }

    /// <summary>The manifest's hooks, each with the folder that it runs in.</summary>
    internal HookSet HooksOf(EnabledAgent agent, Manifest manifest)
    {
        var (code, hooks) = (CodePath(agent), manifest.Hooks);
        Hook? In(string folder, Hook? hook) => hook is null ? null : hook with { Directory = folder };

        // Packages belong beside the code, whether or not there is a package.json yet.
        Hook? Inside(Hook? hook) => In(
            manifest.HasProfiles || RunsInCode(manifest, code)
                || (hook is not null && (hook.UsesPackageJson || hook.Words.Any(word => NamesFileIn(code, word))))
                ? "/code"
                : RealPath.Of(_workspace.ProjectPath(agent)),
            hook);

        return new(
            In(code, hooks.AtEnable),
            In(_workspace.Root, hooks.BeforeStart),
            Inside(hooks.Install),
            In(_workspace.Root, hooks.AfterCreation),
            Inside(hooks.Postinstall),
            In(_workspace.Root, hooks.AfterPostinstall),
            Inside(hooks.Update));
    }

    /// <summary>For the hook that runs when an agent is enabled, which is before the user need have set anything.</summary>
    internal IEnumerable<KeyValuePair<string, string>> VariablesThatAreSet(EnabledAgent agent) =>
        _variables.For(ReadManifest(agent).Variables, Manifest.FileName, provided: _ => true, allowMissing: true).Values
            .Concat(OwnVariables(agent, _workspace.ProjectPath(agent)));

    private static bool NamesFileIn(string code, string word) =>
        !Path.IsPathRooted(word) && File.Exists(Path.Join(code, Hook.FileFor(word)));

    /// <summary>A command such as <c>node server.js</c> can only mean the code folder, whatever the manifest's age.</summary>
    private static bool RunsInCode(Manifest manifest, string code) =>
        (manifest.Agent is not null || manifest.Start is not null)
        && (manifest.HasProfiles
            || (manifest.Agent is { } command ? Hook.WordsOf(command) : manifest.Start!).Any(word => NamesFileIn(code, word)));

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

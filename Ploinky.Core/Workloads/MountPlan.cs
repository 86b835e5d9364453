using Ploinky.Core.Files;
using Ploinky.Core.Manifests;
using Ploinky.Core.Workspaces;

namespace Ploinky.Core.Workloads;

/// <summary>Decides what of the host one agent sees. Sources are judged with their links resolved, since agents can make links.</summary>
public sealed class MountPlan(Workspace workspace, string manifestPath)
{
    internal bool HidesDotEnv { get; private set; }

    /// <summary>Mounted over <c>.ploinky</c>. It holds nothing but a place to mount the repos.</summary>
    public static string BlankFolder(Workspace workspace) => Path.Join(workspace.State, "blank");

    public static string BlankFile(Workspace workspace) => Path.Join(workspace.State, "blank-file");

    /// <exception cref="PloinkyException">A source has become a link.</exception>
    public static void CreateSources(Workspace workspace, IEnumerable<Mount> mounts)
    {
        Directory.CreateDirectory(Path.Join(BlankFolder(workspace), Path.GetFileName(workspace.Repos)));
        File.AppendAllText(BlankFile(workspace), "");
        foreach (var mount in mounts.Where(mount => mount.IsHostPath))
        {
            // The spec may be old, and another agent may have put a link in a source's place since.
            if (RealPath.Of(mount.Source) != mount.Source)
            {
                throw new PloinkyException(
                    $"{mount.Source} has become a link, so it is not mounted. Remove the link and restart the agent.");
            }

            if (!Path.Exists(mount.Source))
            {
                Directory.CreateDirectory(mount.Source);
            }
        }
    }

    internal string ProjectFolder(EnabledAgent agent)
    {
        var path = workspace.ProjectPath(agent);
        if (agent.Mode == RunMode.Devel)
        {
            // A repo may be a link to the user's own checkout, and no container can write where that link is kept.
            return Directory.Exists(path)
                ? RealPath.Of(path)
                : throw new PloinkyException($"The repo '{agent.DevelRepo}' is not at {path}.");
        }

        return Unlinked(path);
    }

    internal List<Mount> For(Manifest manifest, string code, string project)
    {
        List<Mount> mounts =
        [
            new(code, "/code", ReadOnly: !manifest.CodeIsWritable),
            new(project, project, ReadOnly: false),
            new(Unlinked(workspace.Shared), "/shared", ReadOnly: false),
            .. manifest.Volumes.Select(volume => Outside(volume) ?? Volume(volume)),
        ];
        return [.. mounts.AsEnumerable().Reverse().DistinctBy(mount => mount.Target).Reverse(), .. mounts.SelectMany(Masks)];
    }

    /// <summary>An MCP server's mounts. The user agreed to those outside the workspace when adding it.</summary>
    internal List<Mount> ForServer(IEnumerable<Volume> volumes)
    {
        List<Mount> mounts = [.. volumes.Reverse().DistinctBy(volume => volume.Target).Reverse().Select(ServerVolume)];
        return [.. mounts, .. mounts.SelectMany(Masks)];
    }

    private Mount ServerVolume(Volume volume)
    {
        if (volume.Source.Split(Manifests.Volume.NamedPrefix) is ["", var name])
        {
            return EnabledAgent.IsValidName(name)
                ? new(name, volume.Target, volume.ReadOnly)
                : throw new InputException(manifestPath, volume.Line, $"The volume is named \"{name}\", but {EnabledAgent.NameRule}.");
        }

        // A path inside the workspace is held to an agent's rules, since an agent may have made it a link that leads out.
        var written = Path.GetFullPath(volume.Source, workspace.Root);
        var source = RealPath.Of(written);
        return RealPath.IsWithin(written, workspace.Root) || RealPath.IsWithin(source, workspace.Root)
            ? Volume(volume)
            : new(source, volume.Target, volume.ReadOnly);
    }

    /// <summary>The mount of an agent's volume if it leaves the workspace, for which it needs the user's consent.</summary>
    internal Mount? Outside(Volume volume) =>
        RealPath.Of(Path.Combine(workspace.Root, volume.Source)) is var source && !RealPath.IsWithin(source, workspace.Root)
            ? new(source, volume.Target, volume.ReadOnly)
            : null;

    private static string Unlinked(string path) => RealPath.Of(path) is var real && real == path
        ? path
        : throw new PloinkyException($"{path} is a link to {real}, and an agent's folder must be a real one. Remove the link.");

    private Mount Volume(Volume volume)
    {
        var source = RealPath.Of(Path.Combine(workspace.Root, volume.Source));
        var isData = RealPath.IsWithin(source, Path.Join(workspace.Home, "data"));
        var fault = source switch
        {
            _ when workspace.IsPrivate(source) && !isData => "holds the workspace's secrets or state, which no container may see",
            _ when !RealPath.IsWithin(source, workspace.Root) => "is outside the workspace",
            _ when RealPath.IsWithin(source, workspace.Repos) && !volume.ReadOnly =>
                "holds agents' code, so it can only be mounted with :ro",
            _ => null,
        };
        return fault is null
            ? new(source, volume.Target, volume.ReadOnly)
            : throw new InputException(manifestPath, volume.Line, $"The volume {source} {fault}.");
    }

    /// <summary>What must be laid over a mount that takes in the whole workspace.</summary>
    private IEnumerable<Mount> Masks(Mount mount)
    {
        if (!RealPath.IsWithin(workspace.Root, mount.Source))
        {
            yield break;
        }

        string Inside(string path) => Path.Join(mount.Target, Path.GetRelativePath(mount.Source, path));

        yield return new(BlankFolder(workspace), Inside(workspace.Home), ReadOnly: true);
        yield return new(RealPath.Of(workspace.Repos), Inside(workspace.Repos), ReadOnly: true);
        if (File.Exists(workspace.DotEnvFile))
        {
            HidesDotEnv = true;
            yield return new(BlankFile(workspace), Inside(workspace.DotEnvFile), ReadOnly: true);
        }
    }
}

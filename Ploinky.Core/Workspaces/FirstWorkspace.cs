using Ploinky.Core.Configuration;
using Ploinky.Core.Manifests;

namespace Ploinky.Core.Workspaces;

/// <summary>Gives a workspace that has never been used something to call.</summary>
public static class FirstWorkspace
{
    public const string Demo = "demo";

    /// <summary>The samples are copied in only if the folder holds nothing of the user's.</summary>
    /// <returns>Whether the workspace was new.</returns>
    public static bool Seed(Workspace workspace, Installation installation)
    {
        var registry = new AgentRegistry(workspace);
        if (File.Exists(registry.Path))
        {
            return false;
        }

        if (Directory.Exists(installation.Samples)
            && Directory.EnumerateFileSystemEntries(workspace.Root).All(entry => entry == workspace.Home))
        {
            foreach (var sample in Directory.GetFiles(installation.Samples))
            {
                File.Copy(sample, Path.Join(workspace.Root, Path.GetFileName(sample)), overwrite: true);
            }
        }

        var code = installation.CodePath(workspace, Installation.BundledRepo, Demo);
        var manifest = ManifestReader.Read(Path.Join(code, Manifest.FileName), Limit.ConfigFile);
        registry.Enable([(new(Installation.BundledRepo, Demo), manifest.Image)], TimeProvider.System.GetUtcNow());
        registry.SetStaticAgent(Demo);
        return true;
    }
}

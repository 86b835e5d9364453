using Ploinky.Core.Configuration;
using Ploinky.Core.Manifests;
using Ploinky.Core.Workspaces;

namespace Ploinky.AppHost.Startup;

/// <summary>Gives a workspace that has never been used something to call.</summary>
internal static class FirstWorkspace
{
    public const string Demo = "demo";

    /// <param name="samples">Files that are copied in, unless the folder already holds some of the user's.</param>
    public static void Seed(Workspace workspace, string samples)
    {
        var registry = new AgentRegistry(workspace);
        if (File.Exists(registry.Path))
        {
            return;
        }

        if (Directory.Exists(samples) && Directory.EnumerateFileSystemEntries(workspace.Root).All(entry => entry == workspace.Home))
        {
            foreach (var sample in Directory.GetFiles(samples))
            {
                File.Copy(sample, Path.Join(workspace.Root, Path.GetFileName(sample)));
            }
        }

        var code = Installation.Find().CodePath(workspace, Installation.BundledRepo, Demo);
        var manifest = ManifestReader.Read(Path.Join(code, Manifest.FileName), Limit.ConfigFile);
        registry.Enable(new(Installation.BundledRepo, Demo), manifest.Image, TimeProvider.System.GetUtcNow());
        registry.SetStaticAgent(Demo);
    }
}

using System.Text;
using Ploinky.Core.Configuration;
using Ploinky.Core.Files;
using Ploinky.Core.Manifests;

namespace Ploinky.Core.Workspaces;

/// <summary>The file <c>.ploinky/profile</c>, which says which of the manifests' profiles is laid over their default one.</summary>
public static class Profiles
{
    /// <summary>Always allowed, whether or not a manifest has them.</summary>
    public static IReadOnlyList<string> Standard { get; } = ["default", ManifestReader.DefaultProfile, "qa", "prod"];

    public static string Active(Workspace workspace) =>
        File.Exists(workspace.ProfileFile) && TextFile.Read(workspace.ProfileFile, Limit.ConfigFile).Normalized().Trim() is [_, ..] name
            ? name
            : ManifestReader.DefaultProfile;

    public static void Activate(Workspace workspace, string name)
    {
        using var held = workspace.Lock();
        AtomicFile.Write(workspace.ProfileFile, Encoding.UTF8.GetBytes(EnabledAgent.CheckName(name, "a profile") + "\n"));
    }
}

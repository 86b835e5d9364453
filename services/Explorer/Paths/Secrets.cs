using Ploinky.Core.Files;
using Ploinky.Core.Workspaces;

namespace Ploinky.Explorer.Paths;

/// <summary>Where the workspace's secrets and state are just now. The user may have made <c>.env</c> or the like a link.</summary>
internal sealed class Secrets(Workspace workspace)
{
    private readonly (string Nominal, string Real)[] _moved =
    [
        .. from path in new[] { workspace.DotEnvFile, workspace.Home, workspace.SecretsFile, workspace.State }
           where new FileInfo(path).LinkTarget is not null
           select (path, Locate(path)),
    ];

    public bool Hide(string path)
    {
        foreach (var (nominal, real) in _moved)
        {
            if (RealPath.IsWithin(path, real, StringComparison.OrdinalIgnoreCase) && workspace.IsPrivate(nominal + path[real.Length..]))
            {
                return true;
            }
        }

        return workspace.IsPrivate(path);
    }

    /// <summary>Whether moving or deleting the folder would take secrets along.</summary>
    public bool AreBelow(string folder) =>
        _moved.Select(moved => moved.Real).Append(workspace.Home)
            .Any(path => RealPath.IsWithin(path, folder, StringComparison.OrdinalIgnoreCase));

    public bool AreRepos(string path) => RealPath.IsWithin(path, Locate(workspace.Repos), StringComparison.OrdinalIgnoreCase);

    /// <summary>Whether the path is a repo's, where a link would be trusted as the user's own.</summary>
    public bool IsRepo(string path) =>
        string.Equals(Path.GetDirectoryName(path), Locate(workspace.Repos), StringComparison.OrdinalIgnoreCase);

    private static string Locate(string path)
    {
        try
        {
            return RealPath.Of(path);
        }
        catch (IOException)
        {
            // A loop of links leads to nothing that needs hiding.
            return path;
        }
    }
}

using Ploinky.Core;
using Ploinky.Core.Servers;
using Ploinky.Core.Workspaces;

namespace Ploinky.Servers.Resources;

/// <summary>What the Operator tells a proxy runner: the keys of a ConfigMap, and secrets in variables.</summary>
internal static class RunnerFiles
{
    public const string Command = "proxy-runner";

    public const string Virtual = "virtual.yaml";
    public const string Policy = "policy.json";
    public const string Registry = "registry.yaml";

    /// <summary>The servers of a registry's namespace, as a registry file.</summary>
    public const string Listed = "listed.json";

    /// <summary>The name under which a RunConfig asks for the secret in <see cref="SecretVariable"/>.</summary>
    public const string SecretName = "secret-name";

    public const string SecretVariable = "PLOINKY_RUNNER_SECRET";

    private const string ServerPrefix = "server.";

    /// <summary>The key of a RunConfig.</summary>
    public static string Server(string name) => $"{ServerPrefix}{name}.json";

    /// <summary>Puts each file where a workspace has it. What an earlier run of the same pod put there is removed.</summary>
    /// <exception cref="PloinkyException">The folder is missing, or the workspace is one that somebody uses.</exception>
    public static void LayOut(string folder, Workspace workspace, Func<string, string?> settings)
    {
        var mark = Path.Join(workspace.Home, Command);
        if (!Directory.Exists(folder) || (Directory.Exists(workspace.Home) && !File.Exists(mark)))
        {
            throw new PloinkyException($"A proxy runner needs its files in {folder}, and an empty workspace in {Workspace.Setting}.");
        }

        if (File.Exists(mark))
        {
            Directory.Delete(workspace.Home, recursive: true);
        }

        Directory.CreateDirectory(workspace.Home);
        File.WriteAllText(mark, "");
        foreach (var file in Directory.GetFiles(folder))
        {
            if (PlaceOf(Path.GetFileName(file)) is { } place && Path.Join(workspace.Home, place) is var path)
            {
                Directory.CreateDirectory(Path.GetDirectoryName(path)!);
                File.WriteAllBytes(path, File.ReadAllBytes(file));
            }
        }

        if (Path.Join(folder, SecretName) is var name && File.Exists(name))
        {
            new SecretStore(workspace).Set(File.ReadAllText(name), settings(SecretVariable) ?? "");
        }
    }

    private static string? PlaceOf(string key) => key switch
    {
        Virtual => $"virtual/{key}",
        Policy => key,
        _ => key.StartsWith(ServerPrefix, StringComparison.Ordinal) ? $"servers/{key[ServerPrefix.Length..]}" : null,
    };
}

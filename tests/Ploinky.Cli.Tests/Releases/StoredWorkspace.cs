using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;

namespace Ploinky.Cli.Tests.Releases;

/// <summary>Puts a release's workspace in a new folder, as it would be if that release had written it there.</summary>
internal static class StoredWorkspace
{
    /// <summary>Where the recorder has the workspace.</summary>
    private const string Origin = "/srv/workspace";

    public static void Restore(string stored, TestWorkspace workspace)
    {
        foreach (var file in Directory.EnumerateFiles(stored, "*", SearchOption.AllDirectories))
        {
            var copy = workspace.PathOf(Path.GetRelativePath(stored, file));
            Directory.CreateDirectory(Path.GetDirectoryName(copy)!);
            File.Copy(file, copy);
        }

        RestoreBlobTimes(workspace);
        MoveConsent(workspace);
    }

    // Git keeps no times, and a blob's hash is believed only while the blob has the time in its sidecar.
    private static void RestoreBlobTimes(TestWorkspace workspace)
    {
        foreach (var sidecar in Directory.EnumerateFiles(workspace.Root, "*.json", SearchOption.AllDirectories))
        {
            if (Path.ChangeExtension(sidecar, null) is var blob && File.Exists(blob))
            {
                File.SetLastWriteTimeUtc(blob, ((DateTimeOffset)JsonNode.Parse(File.ReadAllText(sidecar))!["createdAt"]!).UtcDateTime);
            }
        }
    }

    // Consent is for one folder. The digest is spelled out as released, so that a change to the product's own shows here.
    private static void MoveConsent(TestWorkspace workspace)
    {
        static string Digest(string root) => Convert.ToHexStringLower(
            SHA256.HashData(Encoding.UTF8.GetBytes($"{root}/.ploinky/repos/team/broker\0share this machine's network\0")));

        var path = workspace.PathOf(".ploinky/state/consent.json");
        var consent = File.ReadAllText(path);
        Assert.Contains(Digest(Origin), consent);
        File.WriteAllText(path, consent.Replace(Digest(Origin), Digest(workspace.Root)));
    }
}

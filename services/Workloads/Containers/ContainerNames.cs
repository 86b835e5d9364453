using Ploinky.Core.Workspaces;

namespace Ploinky.Workloads.Containers;

/// <summary>How this workspace's containers and images are named, and known again.</summary>
internal sealed class ContainerNames(Workspace workspace)
{
    private const string ImageRepository = "localhost/ploinky/installed";

    /// <summary>Ends the label of a temporary container, so that those of a run that was killed can be told from those in use.</summary>
    private readonly string _thisRun = $"/{Token()}";

    /// <summary>A tag holds 128 characters, and a workload's name up to 100.</summary>
    private string ImagePrefix => $"{ImageRepository}:{workspace.Id[..12]}-";

    public Dictionary<string, string> LabelsOf(string workload) =>
        new() { [Labels.Workspace] = workspace.Id, [Labels.Workload] = workload };

    /// <summary>For a container that lasts as long as one hook or one shell.</summary>
    public (string Name, Dictionary<string, string> Labels) Temporary(string workload, string purpose)
    {
        var unique = $"{purpose}_{Token()}";
        return ($"{workspace.ContainerName(workload)}_{unique}", LabelsOf($"{workload}/{unique}{_thisRun}"));
    }

    /// <summary>The workload whose container this is, or null for a temporary one that an earlier run left behind.</summary>
    public string? OwnerOf(ContainerSummary container) => container.Labels[Labels.Workload] is var label
        && (!label.Contains('/') || label.EndsWith(_thisRun, StringComparison.Ordinal))
            ? label.Split('/')[0]
            : null;

    public string NewImage(string workload) => $"{ImagePrefix}{Token()}-{workload}";

    /// <summary>The workload whose hook made this image, or null if none of this workspace's did.</summary>
    public string? OwnerOf(string image) =>
        image.StartsWith(ImagePrefix, StringComparison.Ordinal) ? image[ImagePrefix.Length..].Split('-', 2)[^1] : null;

    private static string Token() => Guid.NewGuid().ToString("N")[..8];
}

namespace Ploinky.Testing;

/// <summary>A folder that is a small disk for one process, mounted in a namespace that ends with that process.</summary>
public sealed class SmallDisk(TestProcess process, string folder) : IAsyncDisposable
{
    private static readonly string[] AsMappedUser = Environment.IsPrivilegedProcess ? [] : ["-U", "--preserve-credentials"];

    /// <summary>The folder as the process sees it.</summary>
    public string Seen => $"/proc/{process.Id}/root{folder}";

    /// <summary>What to put before a command so that it sees the disk too.</summary>
    public string[] Enter =>
        [Requires.Program("nsenter"), "-t", $"{process.Id}", "-m", .. AsMappedUser];

    /// <summary>A disk that outlasts the programs that <see cref="Enter"/> it.</summary>
    public static async Task<SmallDisk> MountAsync(string folder, int mebibytes)
    {
        var holder = await RunOnAsync(folder, mebibytes, ["sh", "-c", "echo mounted; exec cat"], []);
        await Eventually.Holds(() => holder.Output == "mounted", "the disk is mounted");
        return new(holder, folder);
    }

    /// <summary>A service on a disk of 1 MiB.</summary>
    public static async Task<SmallDisk> StartAsync(
        string project, Uri url, IEnumerable<KeyValuePair<string, string>> settings, string folder)
    {
        var service = await RunOnAsync(folder, mebibytes: 1, ["dotnet", Checkout.AssemblyOf(project), "--urls", $"{url}"], settings);
        try
        {
            using var http = new HttpClient { BaseAddress = url };
            await Eventually.Holds(async () => (await http.GetAsync("/health")).IsSuccessStatusCode, $"{project} is healthy");
            return new(service, folder);
        }
        catch
        {
            await service.DisposeAsync();
            throw;
        }
    }

    public ValueTask DisposeAsync() => process.DisposeAsync();

    private static async Task<TestProcess> RunOnAsync(
        string folder, int mebibytes, string[] command, IEnumerable<KeyValuePair<string, string>> settings)
    {
        var mount = $"mount -t tmpfs -o size={mebibytes}m tmpfs \"$0\"";
        var unshare = Requires.Program("unshare");
        string[] isolated = [Environment.IsPrivilegedProcess ? "-m" : "-rm", "sh", "-c"];
        Directory.CreateDirectory(folder);
        await using (var trial = new TestProcess(unshare, [.. isolated, mount, folder]))
        {
            Requires.That(await trial.ExitCodeAsync() == 0, $"A tmpfs cannot be mounted in a private namespace: {trial.Output}");
        }

        return new(unshare, [.. isolated, mount + " && exec \"$@\"", folder, .. command], settings);
    }
}

namespace Ploinky.Testing;

/// <summary>A service for which one folder is a 1 MiB disk, mounted in a namespace that ends with the service.</summary>
public sealed class SmallDisk(TestProcess process, string folder) : IAsyncDisposable
{
    /// <summary>The folder as the service sees it.</summary>
    public string Seen => $"/proc/{process.Id}/root{folder}";

    public static async Task<SmallDisk> StartAsync(
        string project, Uri url, IEnumerable<KeyValuePair<string, string>> settings, string folder)
    {
        const string Mount = "mount -t tmpfs -o size=1m tmpfs \"$0\"";
        var unshare = Requires.Program("unshare");
        string[] isolated = [Environment.IsPrivilegedProcess ? "-m" : "-rm", "sh", "-c"];
        Directory.CreateDirectory(folder);
        await using (var trial = new TestProcess(unshare, [.. isolated, Mount, folder]))
        {
            Requires.That(await trial.ExitCodeAsync() == 0, $"A tmpfs cannot be mounted in a private namespace: {trial.Output}");
        }

        string[] command = ["dotnet", Checkout.AssemblyOf(project), "--urls", $"{url}"];
        var service = new TestProcess(unshare, [.. isolated, Mount + " && exec \"$@\"", folder, .. command], settings);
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
}

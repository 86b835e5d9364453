using System.Collections.Concurrent;
using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using Ploinky.Core;
using Ploinky.Core.Files;
using Ploinky.Core.Workspaces;

namespace Ploinky.Workloads.Containers;

/// <summary>
/// The folder that is mounted at <c>/Agent</c>. A package has it. A checkout compiles it when a container first needs it, and keeps it
/// under a hash of its source.
/// </summary>
/// <param name="stopping">Ends a compile. The caller who set it off may give up sooner.</param>
internal sealed partial class PortableAgentServer(
    Installation installation, IConfiguration configuration, Action<string> warn, CancellationToken stopping)
{
    /// <summary>A folder that holds a published agent server for each platform, such as <c>linux-x64</c>.</summary>
    private const string PrebuiltSetting = "PLOINKY_AGENT_SERVERS";

    private static readonly string[] SourceFolders = ["Ploinky.Core", Installation.AgentServerName];
    private static readonly string[] SourceFiles = ["Directory.Build.props", "Directory.Packages.props"];

    private readonly ConcurrentDictionary<string, Lazy<Task<string>>> _builds = new();
    private readonly Lazy<string> _hash = new(() => HashSource(installation.Source));

    private string Cache => Path.Join(
        configuration["XDG_CACHE_HOME"] is { Length: > 0 } cache
            ? cache
            : Path.Join(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), ".cache"),
        "ploinky",
        "agent-server");

    public static PortableAgentServer Create(IServiceProvider services) => new(
        services.GetRequiredService<Installation>(),
        services.GetRequiredService<IConfiguration>(),
        message => LogWarning(services.GetRequiredService<ILogger<PortableAgentServer>>(), message),
        services.GetRequiredService<IHostApplicationLifetime>().ApplicationStopping);

    /// <summary>The program itself, if this is a package that has one for this machine.</summary>
    public string? PackagedForThisMachine() =>
        OperatingSystem.IsLinux() && Packaged($"linux-{RuntimeInformation.OSArchitecture}".ToLowerInvariant()) is { } folder
            ? Path.Join(folder, Installation.AgentServerName)
            : null;

    /// <param name="architecture">The image's, as engines name it.</param>
    public async Task<string> FolderAsync(string architecture, Action<string> report, CancellationToken cancellation)
    {
        var runtime = architecture switch
        {
            "amd64" => "linux-x64",
            "arm64" => "linux-arm64",
            _ => throw new PloinkyException($"The image is for {architecture}. The agent server runs on amd64 and arm64 only."),
        };
        if (configuration[PrebuiltSetting] is { Length: > 0 } prebuilt)
        {
            return Directory.Exists(Path.Join(prebuilt, runtime))
                ? Path.GetFullPath(Path.Join(prebuilt, runtime))
                : throw new PloinkyException($"{PrebuiltSetting} is {prebuilt}, which has no folder {runtime}.");
        }

        if (installation.IsPackage)
        {
            return Packaged(runtime) ?? throw new PloinkyException(
                $"The image is for {architecture}, and this package of Ploinky has no agent server for that. Use an image for this "
                + $"machine's processor, or set {PrebuiltSetting}.");
        }

        var folder = Path.Join(Cache, $"{runtime}-{_hash.Value}");
        if (Directory.Exists(folder))
        {
            return folder;
        }

        var build = _builds.GetOrAdd(runtime, _ => new(() => Task.Run(() => BuildAsync(runtime, folder), CancellationToken.None))).Value;
        try
        {
            for (var started = Stopwatch.GetTimestamp(); !build.IsCompleted; cancellation.ThrowIfCancellationRequested())
            {
                var taken = Stopwatch.GetElapsedTime(started);
                report($"Compiling the agent server for containers, once only. It takes a few minutes ({taken:m\\:ss} so far).");
                await ((Task)build.WaitAsync(TimeSpan.FromSeconds(20), cancellation))
                    .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }

            return await build;
        }
        catch (PloinkyException)
        {
            _builds.TryRemove(runtime, out _);
            throw;
        }
    }

    /// <summary>A package keeps no permissions, and an image's user may be anyone, so they are put back here.</summary>
    private string? Packaged(string runtime)
    {
        const UnixFileMode AnyoneRuns = (UnixFileMode)0b111_101_101;
        if (OperatingSystem.IsWindows() || installation.PackagedServers is not { } servers
            || !Directory.Exists(Path.Join(servers, runtime)))
        {
            return null;
        }

        var folder = new DirectoryInfo(Path.Join(servers, runtime));
        foreach (var entry in folder.GetFileSystemInfos("*", SearchOption.AllDirectories).Append(folder))
        {
            if (entry.UnixFileMode != AnyoneRuns)
            {
                entry.UnixFileMode = AnyoneRuns;
            }
        }

        return folder.FullName;
    }

    private static string HashSource(string source)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        var files = SourceFolders.SelectMany(folder => Directory.GetFiles(Path.Join(source, folder), "*", SearchOption.AllDirectories))
            .Select(path => Path.GetRelativePath(source, path));
        foreach (var file in files.Concat(SourceFiles).Order(StringComparer.Ordinal))
        {
            hash.AppendData(Encoding.UTF8.GetBytes(file + '\0'));
            hash.AppendData(File.ReadAllBytes(Path.Join(source, file)));
        }

        return Convert.ToHexStringLower(hash.GetHashAndReset())[..16];
    }

    private async Task<string> BuildAsync(string runtime, string folder)
    {
        // Another workspace may be compiling the same thing.
        IDisposable? turn;
        while ((turn = FileLock.TryAcquire($"{folder}.lock")) is null)
        {
            await Task.Delay(500, stopping);
        }

        using (turn)
        {
            if (Directory.Exists(folder))
            {
                return folder;
            }

            var scratch = $"{folder}.partial";
            var canLink = RuntimeInformation.RuntimeIdentifier.EndsWith(runtime[5..], StringComparison.Ordinal)
                && OperatingSystem.IsLinux();
            var notStatic = canLink ? await PublishAsync(runtime, scratch, "-p:Static=true") : "It cannot be linked on this platform.";
            if (notStatic is not null)
            {
                warn($"The agent server is built self-contained, so images need glibc and libstdc++. A static build failed: {notStatic}");
                if (await PublishAsync(runtime, scratch, "--self-contained") is { } failure)
                {
                    throw new PloinkyException($"The agent server could not be built for {runtime}: {failure}");
                }
            }

            Directory.Move(Path.Join(scratch, "out"), folder);
            Directory.Delete(scratch, recursive: true);
            return folder;
        }
    }

    /// <summary>Null for a success, or else the compiler's complaint.</summary>
    private async Task<string?> PublishAsync(string runtime, string scratch, string kind)
    {
        if (Directory.Exists(scratch))
        {
            Directory.Delete(scratch, recursive: true);
        }

        string[] arguments =
        [
            "publish", Installation.AgentServerName, "--configuration", "Release", "--runtime", runtime, kind, "--disable-build-servers",
            "--artifacts-path", Path.Join(scratch, "build"), "--output", Path.Join(scratch, "out"), "-p:RunAnalyzers=false",
        ];
        var start = new ProcessStartInfo(Installation.Dotnet, arguments)
        {
            WorkingDirectory = installation.Source,
            RedirectStandardOutput = true,
        };
        using var process = Process.Start(start)!;
        using var stop = stopping.Register(() => process.Kill(entireProcessTree: true));
        var output = await process.StandardOutput.ReadToEndAsync();
        await process.WaitForExitAsync();
        stopping.ThrowIfCancellationRequested();
        return process.ExitCode == 0
            ? null
            : output.Split('\n').FirstOrDefault(line => line.Contains("error", StringComparison.Ordinal)) ?? output;
    }

    [LoggerMessage(LogLevel.Warning, "{Warning}")]
    private static partial void LogWarning(ILogger logger, string warning);
}

using System.Globalization;
using System.IO.Pipelines;
using System.Net;
using System.Net.Sockets;
using Docker.DotNet;
using Docker.DotNet.Models;
using Ploinky.Core;
using Ploinky.Workloads.Usage;

namespace Ploinky.Workloads.Containers;

/// <summary>
/// The engine's API, through Docker.DotNet. Every failure leaves it as a <see cref="PloinkyException"/> that a user can act on.
/// </summary>
internal sealed class ContainerEngine : IDisposable
{
    /// <summary>Enough to make an image of a large install.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(10);
    private static readonly TimeSpan PingPatience = TimeSpan.FromSeconds(10);

    private readonly DockerClient _docker;

    public ContainerEngine(string address)
    {
        Address = address;
        _docker = Uri.TryCreate(address, UriKind.Absolute, out var uri) && uri.Scheme is "unix" or "tcp" or "http"
            ? new DockerClientConfiguration(uri, new EngineSocket(uri), defaultTimeout: Patience).CreateClient()
            : throw new EngineDownException($"DOCKER_HOST is '{address}', but it must start with unix:// or tcp://.");
    }

    public string Address { get; }

    public async Task PingAsync(CancellationToken cancellation)
    {
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        deadline.CancelAfter(PingPatience);
        try
        {
            await _docker.System.PingAsync(deadline.Token);
        }
        catch (Exception e) when (e is DockerApiException || IsSilence(e))
        {
            cancellation.ThrowIfCancellationRequested();
            throw Down(e);
        }
    }

    public Task<ImageSummary?> FindImageAsync(string image, CancellationToken cancellation) => GuardAsync(
        async () =>
        {
            try
            {
                var found = await _docker.Images.InspectImageAsync(image, cancellation);
                return new ImageSummary(found.ID, found.Architecture, [.. found.Config?.Entrypoint ?? []], [.. found.Config?.Cmd ?? []]);
            }
            catch (DockerImageNotFoundException)
            {
                return null;
            }
        },
        cancellation);

    public Task PullAsync(string image, Action<string> report, CancellationToken cancellation) => GuardAsync(
        async () =>
        {
            // Without a tag the API pulls every tag that the image has.
            var untagged = !image.Contains('@') && !image[(image.LastIndexOf('/') + 1)..].Contains(':');
            var progress = new PullProgress(image, report);
            await _docker.Images.CreateImageAsync(
                new() { FromImage = untagged ? $"{image}:latest" : image },
                authConfig: null,
                new Inline<JSONMessage>(step =>
                    progress.Observe(
                        step.ID,
                        step.Status,
                        step.Progress?.Current ?? 0,
                        step.Progress?.Total ?? 0,
                        step.Error?.Message ?? step.ErrorMessage)),
                cancellation);
            progress.ThrowIfFailed();
        },
        cancellation);

    /// <param name="context">A tar archive with a <c>Dockerfile</c>.</param>
    public Task BuildAsync(Stream context, string tag, string? network, Action<string> log, CancellationToken cancellation) => GuardAsync(
        async () =>
        {
            string? error = null;
            var progress = new Inline<JSONMessage>(step =>
            {
                error ??= step.Error?.Message ?? step.ErrorMessage;
                Array.ForEach(step.Stream?.Split('\n', StringSplitOptions.RemoveEmptyEntries) ?? [], log);
            });
            var request = new ImageBuildParameters { Tags = [tag], Remove = true, ForceRemove = true, NetworkMode = network };
            var headers = new Dictionary<string, string>();
            await _docker.Images.BuildImageFromDockerfileAsync(request, context, authConfigs: [], headers, progress, cancellation);
            if (error is not null)
            {
                throw new EngineRefusedException(error.Trim());
            }
        },
        cancellation);

    public Task<List<ContainerSummary>> ListAsync(string label, string value, CancellationToken cancellation) => GuardAsync(
        async () =>
        {
            var filters = new Dictionary<string, IDictionary<string, bool>>
            {
                ["label"] = new Dictionary<string, bool> { [$"{label}={value}"] = true },
            };
            var found = await _docker.Containers.ListContainersAsync(new() { All = true, Filters = filters }, cancellation);
            return found.Select(container => new ContainerSummary(container.ID, container.State == "running", container.Labels)).ToList();
        },
        cancellation);

    // Creating and starting take no token: a caller that gave up halfway would not know what it had left behind.
    public Task<string> CreateAsync(ContainerPlan plan) => GuardAsync(
        async () => (await _docker.Containers.CreateContainerAsync(CreateRequest.For(plan))).ID, CancellationToken.None);

    public Task StartAsync(string id) => GuardAsync(() => _docker.Containers.StartContainerAsync(id, new()), CancellationToken.None);

    public Task<Attachment> AttachAsync(string id) =>
        GuardAsync(() => Attachment.OpenAsync(new(new(Address)), id, Patience), CancellationToken.None);

    public Task KillAsync(string id) => GuardAsync(() => _docker.Containers.KillContainerAsync(id, new()), CancellationToken.None);

    public Task StopAsync(string id, uint graceSeconds = 5) =>
        GuardAsync(() => _docker.Containers.StopContainerAsync(id, new() { WaitBeforeKillSeconds = graceSeconds }), CancellationToken.None);

    /// <summary>Returns when the container is gone, whoever removed it.</summary>
    /// <param name="withVolumes">Whether the nameless volumes that its image asked for go too.</param>
    public Task RemoveAsync(string id, bool withVolumes = false) => GuardAsync(
        async () =>
        {
            for (var triesLeft = 50; ; triesLeft--)
            {
                try
                {
                    await _docker.Containers.RemoveContainerAsync(id, new() { Force = true, RemoveVolumes = withVolumes });
                    return;
                }
                catch (DockerContainerNotFoundException)
                {
                    return;
                }
                catch (DockerApiException e) when (e.StatusCode == HttpStatusCode.Conflict && triesLeft > 0)
                {
                    // Docker's answer while another removal of it is under way.
                    await Task.Delay(100);
                }
            }
        },
        CancellationToken.None);

    /// <summary>
    /// Removes a container that was for one use, without the engine's wait for it to stop. What fails here is found by its label later.
    /// </summary>
    public async Task DiscardAsync(string id)
    {
        await KillAsync(id).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await RemoveAsync(id, withVolumes: true).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    /// <summary>Makes an image of a stopped container's files.</summary>
    public Task CommitAsync(string id, string image) => GuardAsync(
        () => _docker.Images.CommitContainerChangesAsync(
            new() { ContainerID = id, RepositoryName = image.Split(':')[0], Tag = image.Split(':')[1], Config = new() }),
        CancellationToken.None);

    /// <summary>Every name that an image has.</summary>
    public Task<List<string>> ListImagesAsync(CancellationToken cancellation) => GuardAsync(
        async () => (await _docker.Images.ListImagesAsync(new(), cancellation)).SelectMany(image => image.RepoTags ?? []).ToList(),
        cancellation);

    public Task RemoveImageAsync(string image) => GuardAsync(() => _docker.Images.DeleteImageAsync(image, new()), CancellationToken.None);

    /// <summary>The one that loopback reaches, since a manifest may add others. Null once the container has stopped.</summary>
    public Task<int?> PublishedPortAsync(string id, int containerPort) => GuardAsync(
        async () => (await _docker.Containers.InspectContainerAsync(id)).NetworkSettings?.Ports is { } ports
            && ports.TryGetValue($"{containerPort}/tcp", out var bindings)
            && bindings?.MinBy(one => one.HostIP is not (Core.Manifests.PortMapping.Loopback or "0.0.0.0" or "")) is { } binding
                ? int.Parse(binding.HostPort, CultureInfo.InvariantCulture)
                : (int?)null,
        CancellationToken.None);

    /// <summary>Null if the engine has no figures for it. Memory leaves out the file cache, as <c>docker stats</c> does.</summary>
    public Task<Reading?> UsageAsync(string id, CancellationToken cancellation) => OrNullAsync<Reading>(
        async () =>
        {
            ContainerStatsResponse? stats = null;
            var request = new ContainerStatsParameters { Stream = false, OneShot = true };
            var receive = new Inline<ContainerStatsResponse>(one => stats = one);
            await _docker.Containers.GetContainerStatsAsync(id, request, receive, cancellation);
            if (stats is not { CPUStats.CPUUsage: { } cpu, MemoryStats: { Usage: > 0 } memory })
            {
                return null;
            }

            var cache = memory.Stats?.FirstOrDefault(figure => figure.Key is "inactive_file" or "total_inactive_file").Value ?? 0;
            return new(TimeSpan.FromTicks((long)(cpu.TotalUsage / 100)), (long)(memory.Usage - Math.Min(cache, memory.Usage)));
        },
        cancellation);

    /// <summary>The container's first process, if that is one of this machine's. An engine in a virtual machine has its own ids.</summary>
    public Task<int?> LocalProcessAsync(string id, CancellationToken cancellation) => OrNullAsync<int>(
        async () => (int)(await _docker.Containers.InspectContainerAsync(id, cancellation)).State.Pid is var process
            && $"/proc/{process}/mountinfo" is var mounts && File.Exists(mounts)
            && (await File.ReadAllTextAsync(mounts, cancellation)).Contains(id, StringComparison.Ordinal)
                ? process
                : null,
        cancellation);

    public Task<long> WaitAsync(string id, CancellationToken cancellation) =>
        GuardAsync(async () => (await _docker.Containers.WaitContainerAsync(id, cancellation)).StatusCode, cancellation);

    /// <summary>Gives <paramref name="consume"/> the container's output and errors as one stream, until the container stops.</summary>
    public Task FollowLogsAsync(string id, DateTimeOffset since, Func<Stream, Task> consume, CancellationToken cancellation) => GuardAsync(
        async () =>
        {
            var from = $"{since.ToUnixTimeSeconds()}";
            var request = new ContainerLogsParameters { ShowStdout = true, ShowStderr = true, Follow = true, Since = from };
            using var logs = await _docker.Containers.GetContainerLogsAsync(id, tty: false, request, cancellation);
            var pipe = new Pipe();
            var consuming = consume(pipe.Reader.AsStream());
            await using (var output = pipe.Writer.AsStream())
            {
                await logs.CopyOutputToAsync(Stream.Null, output, output, cancellation);
            }

            await consuming;
        },
        cancellation);

    public void Dispose() => _docker.Dispose();

    private static string Explain(DockerApiException refusal)
    {
        try
        {
            return System.Text.Json.Nodes.JsonNode.Parse(refusal.ResponseBody)?["message"]?.ToString() ?? refusal.Message;
        }
        catch (System.Text.Json.JsonException)
        {
            return refusal.Message;
        }
    }

    private static bool IsSilence(Exception e) =>
        e is HttpRequestException or IOException or SocketException or TimeoutException or OperationCanceledException
            or ObjectDisposedException;

    private EngineDownException Down(Exception cause)
    {
        var why = cause.GetBaseException() switch
        {
            SocketException { SocketErrorCode: SocketError.AccessDenied } => "this user may not use its socket. Give the user access",
            DockerApiException refusal => $"its socket gives HTTP {(int)refusal.StatusCode}. Start or resume it",
            _ => "it is not running. Start it",
        };
        return new($"The container engine at {Address} does not answer: {why}, or set DOCKER_HOST to another.", cause);
    }

    private async Task<T?> OrNullAsync<T>(Func<Task<T?>> call, CancellationToken cancellation)
        where T : struct
    {
        try
        {
            return await GuardAsync(call, cancellation);
        }
        catch (PloinkyException)
        {
            return null;
        }
    }

    private async Task<T> GuardAsync<T>(Func<Task<T>> call, CancellationToken cancellation)
    {
        T result = default!;
        await GuardAsync(async () => { result = await call(); }, cancellation);
        return result;
    }

    private async Task GuardAsync(Func<Task> call, CancellationToken cancellation)
    {
        try
        {
            await call();
        }
        catch (DockerApiException e)
        {
            // A desktop product's proxy answers so while its engine starts or is paused. Only a ping tells that from a refusal.
            await (e.StatusCode >= HttpStatusCode.InternalServerError ? PingAsync(cancellation) : Task.CompletedTask);
            throw new EngineRefusedException(Explain(e), isAbsent: e.StatusCode == HttpStatusCode.NotFound);
        }
        catch (Exception e) when (IsSilence(e))
        {
            cancellation.ThrowIfCancellationRequested();
            throw Down(e);
        }
    }

    /// <summary>Unlike <see cref="Progress{T}"/>, reports in order and before the pull returns.</summary>
    private sealed class Inline<T>(Action<T> handle) : IProgress<T>
    {
        public void Report(T value) => handle(value);
    }
}

/// <param name="isAbsent">The container or image does not exist.</param>
internal sealed class EngineRefusedException(string reason, bool isAbsent = false)
    : PloinkyException($"The container engine said: {reason}")
{
    public bool IsAbsent { get; } = isAbsent;
}

using Ploinky.ServiceDefaults;
using Ploinky.Workloads.Lifecycle;

namespace Ploinky.Workloads.Containers;

internal sealed class EngineDownException(string message, Exception? cause = null) : TransientException(message, cause);

/// <summary>Finds the container engine, and stays with it once it has answered.</summary>
internal sealed class EngineLocator(IConfiguration configuration) : IDisposable
{
    private ContainerEngine? _engine;

    /// <summary>
    /// The addresses to try, best first: <c>DOCKER_HOST</c> alone if it is set, or else Podman's, Colima's and Docker's sockets.
    /// </summary>
    public static IReadOnlyList<string> Candidates(Func<string, string?> settings, Func<string, bool> exists)
    {
        if (settings("DOCKER_HOST") is { Length: > 0 } chosen)
        {
            return [chosen];
        }

        string? Under(string variable, string path) => settings(variable) is { Length: > 0 } folder ? Path.Join(folder, path) : null;

        string?[] sockets =
        [
            settings("TOOLHIVE_PODMAN_SOCKET"),
            "/var/run/podman/podman.sock",
            Under("XDG_RUNTIME_DIR", "podman/podman.sock"),
            Under("HOME", ".local/share/containers/podman/machine/podman.sock"),
            .. Under("TMPDIR", "podman") is { } machines && Directory.Exists(machines) ? Directory.GetFiles(machines, "*-api.sock") : [],
            settings("TOOLHIVE_COLIMA_SOCKET"),
            Under("HOME", ".colima/default/docker.sock"),
            settings("TOOLHIVE_DOCKER_SOCKET"),
            "/var/run/docker.sock",
            Under("XDG_RUNTIME_DIR", "docker.sock"),
            Under("HOME", ".docker/run/docker.sock"),
            Under("HOME", ".docker/desktop/docker.sock"),
            Under("HOME", ".rd/docker.sock"),
            Under("HOME", ".orbstack/run/docker.sock"),
        ];
        return [.. sockets.OfType<string>().Where(exists).Select(socket => $"unix://{socket}")];
    }

    /// <exception cref="EngineDownException">None answers.</exception>
    public async Task<ContainerEngine> FindAsync(CancellationToken cancellation)
    {
        if (_engine is { } known)
        {
            return known;
        }

        EngineDownException? failure = null;
        foreach (var address in Candidates(configuration.Get, File.Exists))
        {
            ContainerEngine? engine = null;
            try
            {
                await (engine = new(address)).PingAsync(cancellation);
                return Interlocked.CompareExchange(ref _engine, engine, null) ?? engine;
            }
            catch (EngineDownException e)
            {
                failure ??= e;
            }
            finally
            {
                (engine == _engine ? null : engine)?.Dispose();
            }
        }

        throw failure ?? new EngineDownException(
            "No container engine was found. Start Docker or Podman ('systemctl --user start podman.socket'), or set DOCKER_HOST.");
    }

    public void Dispose() => _engine?.Dispose();
}

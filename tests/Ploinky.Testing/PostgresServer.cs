using Ploinky.Core.Network;

namespace Ploinky.Testing;

/// <summary>A private PostgreSQL on loopback, made from the machine's installed programs.</summary>
public sealed class PostgresServer : IAsyncDisposable
{
    private readonly string _programs;
    private readonly string _folder = Directory.CreateTempSubdirectory("ploinky-pg-").FullName;
    private readonly int _port = Ports.Free();

    private PostgresServer(string programs) => _programs = programs;

    private string Data => Path.Join(_folder, "data");

    public static async Task<PostgresServer> StartAsync()
    {
        const string Debian = "/usr/lib/postgresql";
        var versions = Directory.Exists(Debian) ? Directory.GetDirectories(Debian) : [];
        var initdb = Requires.Program("initdb", versions.OrderDescending().Select(version => Path.Join(version, "bin")));
        var server = new PostgresServer(Path.GetDirectoryName(initdb)!);
        if (Environment.IsPrivilegedProcess)
        {
            await TestProcess.RunAsync("chown", ["postgres", server._folder]);
        }

        await server.RunAsync("initdb", "-D", server.Data, "-U", "ploinky", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync");
        await server.ResumeAsync();
        return server;
    }

    /// <summary>The connection string of a new, empty database.</summary>
    public async Task<string> CreateDatabaseAsync()
    {
        var name = $"db{Guid.NewGuid():N}";
        await RunAsync("createdb", "-h", "127.0.0.1", "-p", $"{_port}", "-U", "ploinky", name);
        return $"Host=127.0.0.1;Port={_port};Username=ploinky;Database={name}";
    }

    /// <summary>Stops as a crash would.</summary>
    public Task CrashAsync() => RunAsync("pg_ctl", "stop", "-D", Data, "-m", "immediate");

    public Task ResumeAsync() =>
        RunAsync("pg_ctl", "start", "-w", "-D", Data, "-l", Path.Join(_folder, "log"), "-o", $"-h 127.0.0.1 -p {_port} -k {_folder}");

    public async ValueTask DisposeAsync()
    {
        if (File.Exists(Path.Join(Data, "postmaster.pid")))
        {
            await CrashAsync();
        }

        Directory.Delete(_folder, recursive: true);
    }

    // PostgreSQL refuses to run as root.
    private Task<string> RunAsync(string program, params string[] arguments) => Environment.IsPrivilegedProcess
        ? TestProcess.RunAsync(
            "setpriv", ["--reuid=postgres", "--regid=postgres", "--clear-groups", Path.Join(_programs, program), .. arguments])
        : TestProcess.RunAsync(Path.Join(_programs, program), arguments);
}

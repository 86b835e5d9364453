using System.Runtime.InteropServices;
using System.Text;
using Ploinky.Cli.Commands;
using Ploinky.Cli.Terminal;
using Ploinky.Core.Configuration;
using Ploinky.Core.Files;
using Ploinky.Core.Network;
using Ploinky.Workloads;

namespace Ploinky.Cli.Hosting;

/// <summary>The commands that Ploinky runs itself.</summary>
internal static class HostCommands
{
    /// <summary>What the detached process prints once its services are listening.</summary>
    public const string Ready = "ready";

    public static IReadOnlyList<Verb> Verbs =>
    [
        new Verb("host", "Be the detached process of 'ploinky start'", DetachedAsync) { Hidden = true },
        new Verb("agent-server", "Find or compile the agent server for a package", NoteAgentServerAsync) { Hidden = true }
            .Takes("FILE", "Where to write its folder's path"),
    ];

    /// <summary>Hosts the services until a signal ends them. The caller holds <see cref="Daemon.AliveLock"/>.</summary>
    public static async Task HostAsync(Call call, GatewaySettings gateway, string[] settings, Action started)
    {
        var daemon = new Daemon(call);
        Directory.CreateDirectory(Path.GetDirectoryName(daemon.PidFile)!);
        AtomicFile.Write(daemon.PidFile, Encoding.ASCII.GetBytes($"{Environment.ProcessId}\n"));
        try
        {
            string[] quiet = ["--Logging:LogLevel:Microsoft.Hosting.Lifetime=Warning"];
            await new ServiceHost(Services.All)
                .RunAsync(call.Workspace, gateway, [.. quiet, .. settings], started, call.Cancellation);
        }
        finally
        {
            File.Delete(daemon.PidFile);
        }
    }

    private static async Task DetachedAsync(Call call)
    {
        // A session of its own, so that closing the terminal or pressing Ctrl+C there does not reach it.
        _ = Libc.StartSession();

        // Never let go, so that whoever waits for the lock waits for the process's very end.
        GCHandle.Alloc(FileLock.Acquire(new Daemon(call).AliveLock));
        var (starter, errors) = (Console.Out, Console.Error);
        var gateway = GatewaySettings.Read(call.Settings);
        using var log = new RotatingLog(RotatingLog.PathIn(call.Workspace), RotatingLog.Size.From(call.Settings).Value);
        Console.SetOut(log);
        Console.SetError(log);
        AppDomain.CurrentDomain.UnhandledException += (_, crash) => log.Record("Critical", $"{crash.ExceptionObject}");
        try
        {
            await HostAsync(call, gateway, ["--PLOINKY_LOG_FORMAT=json"], () =>
            {
                log.Record("Information", $"Ploinky is listening at {gateway.Url}");
                starter.WriteLine(Ready);
            });
            log.Record("Information", "Ploinky has stopped");
        }
        catch (Exception e)
        {
            log.Record("Critical", e.ToString());
            await errors.WriteLineAsync(e.Message);
            call.ExitCode = 1;
        }
    }

    private static async Task NoteAgentServerAsync(Call call)
    {
        using var chores = new Chores();
        var architecture = RuntimeInformation.ProcessArchitecture == Architecture.Arm64 ? "arm64" : "amd64";
        await File.WriteAllTextAsync(call["FILE"], await chores.AgentServerAsync(architecture, call.Out.Line, call.Cancellation));
    }
}

using System.Diagnostics;
using System.Globalization;
using Ploinky.Cli.Client;
using Ploinky.Cli.Commands;
using Ploinky.Cli.Terminal;
using Ploinky.Core;
using Ploinky.Core.Configuration;
using Ploinky.Core.Files;
using Ploinky.Core.Workspaces;
using Ploinky.Workloads;

namespace Ploinky.Cli.Hosting;

/// <summary>The detached process that hosts a workspace's services, as the other commands see it.</summary>
internal sealed class Daemon(Call call)
{
    private const string PortSetting = "PLOINKY_PORT";

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);

    private readonly Workspace _workspace = call.Workspace;

    public string PidFile => Path.Join(_workspace.Home, "running", "router.pid");

    /// <summary>
    /// Held by the process for its life. The id in <see cref="PidFile"/> is believed only while it is, since ids are reused.
    /// </summary>
    public string AliveLock => Path.Join(_workspace.State, "host.lock");

    public int? Pid =>
        FileLock.IsHeld(AliveLock) && File.Exists(PidFile)
        && int.TryParse(File.ReadAllText(PidFile), CultureInfo.InvariantCulture, out var id) && id > 1
            ? id
            : null;

    /// <summary>The port is the one given, else PLOINKY_PORT, else the one that the workspace remembers.</summary>
    public GatewaySettings Gateway(int? port = null) => GatewaySettings.Read(name => name != PortSetting ? call.Settings(name)
        : port is null && call.Settings(name) is { Length: > 0 } set ? set
        : (port ?? call.Registry.Read().Port)?.ToString(CultureInfo.InvariantCulture));

    /// <summary>Finds what would stop a service, so that the user reads it here and not in the log.</summary>
    public GatewaySettings Preflight(int? port)
    {
        var gateway = Gateway(port);
        _ = RuntimeSetting.Read(call.Settings);
        _ = call.Registry.Read();
        gateway.CheckFree();
        call.Variables.MakePrivate();
        return gateway;
    }

    /// <summary>The running Router, which is started first if need be.</summary>
    public async Task<RouterApi> EnsureAsync(int? port = null, bool allowMissingEnv = false)
    {
        using var turn = await TurnAsync();
        if (call.FindRouter() is { } running)
        {
            return running;
        }

        var gateway = Preflight(port);
        var start = new ProcessStartInfo(Installation.Dotnet, [typeof(Daemon).Assembly.Location, "host"])
        {
            WorkingDirectory = _workspace.Root,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment = { [Workspace.Setting] = _workspace.Root, [PortSetting] = $"{gateway.Port}" },
        };
        if (allowMissingEnv)
        {
            start.Environment["PLOINKY_ALLOW_MISSING_ENV"] = "true";
        }

        call.Out.Progress("Starting Ploinky");
        using var process = Process.Start(start)!;
        if (await process.StandardOutput.ReadLineAsync(call.Cancellation) != HostCommands.Ready)
        {
            var reason = (await process.StandardError.ReadToEndAsync(call.Cancellation)).Trim();
            throw new PloinkyException($"Ploinky could not start. {reason} 'ploinky logs last' has more.");
        }

        var router = new RouterApi(gateway.Url, new(_workspace, call.Settings));
        await router.WhenHealthyAsync(Patience, call.Cancellation);
        call.Out.Done($"Ploinky is running at {gateway.Url}");
        return router;
    }

    /// <summary>Returns once the process and its workloads are gone.</summary>
    /// <returns>Whether it was running.</returns>
    public async Task<bool> StopAsync()
    {
        if (!Directory.Exists(_workspace.State))
        {
            return false;
        }

        using var turn = await TurnAsync();
        var pid = Pid;
        if (pid is { } id)
        {
            call.Out.Progress("Stopping Ploinky");
            _ = Libc.Signal(id, Libc.Sigterm);
            for (var started = Stopwatch.GetTimestamp(); FileLock.IsHeld(AliveLock); await Task.Delay(20, call.Cancellation))
            {
                _ = Stopwatch.GetElapsedTime(started) > Patience / 2 ? Libc.Signal(id, Libc.Sigkill) : 0;
            }
        }

        CheckNotHostedElsewhere();

        // Only a process that was killed leaves the file, and then its containers too.
        if (File.Exists(PidFile))
        {
            using var chores = new Chores();
            await chores.StopContainersAsync(_workspace, call.Cancellation);
            File.Delete(PidFile);
        }

        return pid is not null;
    }

    public void CheckNotHostedElsewhere()
    {
        if (_workspace.IsRunning && Pid is null)
        {
            throw new PloinkyException(
                "This workspace was started by the AppHost, and not by 'ploinky start'. Press Ctrl+C there to stop it.");
        }
    }

    private Task<IDisposable> TurnAsync() =>
        FileLock.AcquireAsync(_workspace.StateFile("start.lock"), call.Out.Feedback, call.Cancellation);
}

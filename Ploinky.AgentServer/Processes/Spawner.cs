using System.Runtime.InteropServices;
using Ploinky.Core;

namespace Ploinky.AgentServer.Processes;

/// <summary>A program to run, with its whole environment as <c>NAME=value</c> entries.</summary>
/// <param name="Terminal">The device that is to be its controlling terminal and its standard streams.</param>
internal sealed record Launch(
    IReadOnlyList<string> Arguments, string Directory, IReadOnlyList<string> Environment, string? Terminal = null);

/// <summary>A running program, which leads a process group of its own. A death by signal N is exit code 128 + N.</summary>
internal sealed record Child(int Id, Task<int> ExitCode);

/// <summary>
/// Starts and reaps every child of this process. <see cref="System.Diagnostics.Process"/> cannot put a child in a group of its own,
/// which killing its tree needs, and must not be used beside this class. As a container's first process this also reaps orphans.
/// </summary>
internal sealed unsafe class Spawner
{
    private const int Sighup = 1;
    private const int Sigint = 2;
    private const int Sigquit = 3;
    private const int Sigpipe = 13;

    private readonly Dictionary<int, TaskCompletionSource<int>> _running = [];
    private readonly Dictionary<int, int> _endedEarly = [];
    private int _spawning;
    private long _spawned;

    public Spawner()
    {
        // The runtime's own handler reaps everything when the process is a container's first, and would lose our exit codes.
        // It is installed with the first signal registration, so force that, then put the default back.
        PosixSignalRegistration.Create(PosixSignal.SIGTERM, _ => { }).Dispose();
        Libc.SetSignalHandler(Libc.Sigchld, 0);
        new Thread(Reap) { IsBackground = true, Name = "Reaper" }.Start();
    }

    /// <param name="streams">What the child gets as standard input, output and error, in that order. It inherits the rest.</param>
    /// <exception cref="PloinkyException">The program cannot be started.</exception>
    public Child Start(Launch launch, params ReadOnlySpan<SafeHandle> streams)
    {
        lock (_running)
        {
            _spawning++;
        }

        var error = Spawn(launch, streams, out var id);
        if (error == Libc.NotAProgram)
        {
            // A script without a #! line, which shells run themselves.
            error = Spawn(launch with { Arguments = ["/bin/sh", .. launch.Arguments] }, streams, out id);
        }

        var exit = new TaskCompletionSource<int>(TaskCreationOptions.RunContinuationsAsynchronously);
        lock (_running)
        {
            if (error == 0 && _endedEarly.Remove(id, out var code))
            {
                exit.SetResult(code);
            }
            else if (error == 0)
            {
                _running[id] = exit;
            }

            if (--_spawning == 0)
            {
                _endedEarly.Clear();
            }

            _spawned++;
            Monitor.Pulse(_running);
        }

        return error == 0 ? new(id, exit.Task) : throw new PloinkyException(Explain(launch, error));
    }

    private static int Spawn(Launch launch, ReadOnlySpan<SafeHandle> streams, out int id)
    {
        var actions = stackalloc long[Libc.OpaqueWords];
        var attributes = stackalloc long[Libc.OpaqueWords];
        var signals = stackalloc long[Libc.OpaqueWords];
        Libc.InitActions(actions);
        Libc.InitAttributes(attributes);
        try
        {
            for (var descriptor = 0; descriptor < streams.Length; descriptor++)
            {
                Libc.AddDuplicate(actions, (int)streams[descriptor].DangerousGetHandle(), descriptor);
            }

            // The first terminal that a new session opens becomes its own, and so gets its Ctrl+C.
            for (var descriptor = 0; launch.Terminal is not null && descriptor < 3; descriptor++)
            {
                Libc.AddOpen(actions, descriptor, launch.Terminal, Libc.ReadWrite, 0);
            }

            // The runtime ignores SIGPIPE, and a shell pipeline that inherited that would never end.
            // Whoever started Ploinky in the background may have left it ignoring the terminal's signals as well.
            foreach (var signal in (ReadOnlySpan<int>)[Sighup, Sigint, Sigquit, Sigpipe])
            {
                Libc.AddSignal(signals, signal);
            }

            var leadership = launch.Terminal is null ? Libc.SpawnSetProcessGroup : Libc.SpawnSetSession;
            Libc.SetDefaultSignals(attributes, signals);
            Libc.SetFlags(attributes, (short)(leadership | Libc.SpawnResetSignals | Libc.SpawnSetSignalMask));
            Libc.AddChangeDirectory(actions, launch.Directory);
            return Libc.Spawn(out id, launch.Arguments[0], actions, attributes, [.. launch.Arguments, null], [.. launch.Environment, null]);
        }
        finally
        {
            Libc.DestroyActions(actions);
        }
    }

    private static string Explain(Launch launch, int error) => error switch
    {
        Libc.NoSuchFile when !Directory.Exists(launch.Directory) => $"The working directory {launch.Directory} does not exist.",
        Libc.NoSuchFile when File.Exists(launch.Arguments[0]) =>
            $"Cannot run {launch.Arguments[0]}: the interpreter on its #! line is missing, or the file has Windows line ends.",
        _ => $"Cannot run {launch.Arguments[0]}: {Marshal.GetPInvokeErrorMessage(error)}.",
    };

    private void Reap()
    {
        while (true)
        {
            var spawned = Interlocked.Read(ref _spawned);
            var id = Libc.WaitForChild(-1, out var status, 0);
            var idle = id < 0 && Marshal.GetLastPInvokeError() == Libc.NoChildren;
            var code = (status & 0x7f) == 0 ? (status >> 8) & 0xff : 128 + (status & 0x7f);
            lock (_running)
            {
                if (idle && spawned == _spawned)
                {
                    Monitor.Wait(_running);
                }
                else if (_running.Remove(id, out var exit))
                {
                    exit.SetResult(code);
                }
                else if (id > 0 && _spawning > 0)
                {
                    // Either an orphan, or a child that ended before Start could record it.
                    _endedEarly[id] = code;
                }
            }
        }
    }
}

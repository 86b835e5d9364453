using System.Text;
using System.Text.Json;
using Ploinky.AgentServer.Hosting;
using Ploinky.AgentServer.Processes;
using Ploinky.Core;
using Ploinky.Core.Processes;

namespace Ploinky.AgentServer.Control;

/// <summary>
/// Runs a shell, a <c>cli</c>, a hook or a probe beside the agent. Unlike an engine's exec it is the same on every runtime, and the
/// command ends, with all that it started, when its connection does.
/// </summary>
internal sealed class ExecSession(AgentSettings settings, Spawner spawner)
{
    /// <summary>How long output is awaited after the exit. Something left in the background may keep the streams open for ever.</summary>
    private static readonly TimeSpan Linger = TimeSpan.FromSeconds(1);

    public async Task RunAsync(Stream connection, CancellationToken cancellation)
    {
        using var channel = new ExecChannel(connection);
        var request = await channel.ReceiveRequestAsync(cancellation);
        var marker = $"PLOINKY_EXEC_ID={Guid.NewGuid():N}";
        try
        {
            using IStandardStreams streams = request.Terminal is { } size ? new PseudoTerminal(size) : new Pipes();
            await ServeAsync(channel, streams, streams.Start(spawner, LaunchOf(request, marker)), marker, cancellation);
        }
        catch (PloinkyException e)
        {
            await channel.RefuseAsync(e.Message, cancellation);
        }
    }

    private static async Task ServeAsync(ExecChannel channel, IStandardStreams streams, Child child, string marker, CancellationToken stop)
    {
        using var over = CancellationTokenSource.CreateLinkedTokenSource(stop);
        try
        {
            var feeding = FeedAsync(channel, streams, over.Token);
            await Task.WhenAll(streams.Outputs.Select(output => ForwardAsync(channel, output.Kind, output.Read, child, over.Token)));
            await channel.SendAsync(ExecFrame.Exit, Encoding.ASCII.GetBytes($"{await child.ExitCode.WaitAsync(stop)}"), stop);

            // The caller hangs up first. Closing on input that is still arriving would reset the connection and lose the exit code.
            await feeding.WaitAsync(5 * Linger, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
        catch (Exception e) when (e is IOException or OperationCanceledException)
        {
            await new ProcessTree(child.Id, marker).TerminateAsync(child.ExitCode, TimeSpan.FromSeconds(1));
        }
        finally
        {
            await over.CancelAsync();
        }
    }

    private static async Task FeedAsync(ExecChannel channel, IStandardStreams streams, CancellationToken cancellation)
    {
        while (true)
        {
            switch (await channel.ReceiveAsync(cancellation))
            {
                case (ExecFrame.Input, var data):
                    // A command need not read its input.
                    await streams.WriteAsync(data, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                    break;
                case (ExecFrame.Resize, var json) when streams is PseudoTerminal terminal:
                    terminal.Resize(JsonSerializer.Deserialize(json, ExecJson.Default.TerminalSize)!);
                    break;
            }
        }
    }

    private static async Task ForwardAsync(ExecChannel channel, ExecFrame kind, ReadOutput read, Child child, CancellationToken stop)
    {
        var buffer = new byte[16 * 1024];
        while (true)
        {
            var reading = read(buffer, stop).AsTask();
            if (await Task.WhenAny(reading, child.ExitCode) != reading)
            {
                await Task.WhenAny(reading, Task.Delay(Linger, stop));
            }

            if (!reading.IsCompleted || await reading is not (> 0 and var count))
            {
                return;
            }

            await channel.SendAsync(kind, buffer.AsMemory(0, count), stop);
        }
    }

    private Launch LaunchOf(ExecRequest request, string marker)
    {
        var environment = AgentSettings.InheritedEnvironment();
        if (request.Terminal is { } terminal)
        {
            environment["TERM"] = terminal.Term ?? "xterm-256color";
        }

        string[] command = (request.Script, request.Arguments ?? []) switch
        {
            (null, []) => throw new PloinkyException("There is no command to run."),
            (null, var words) => [.. words.Select(settings.Paths.ToHost)],
            (var script, []) => settings.ShellFor(script),
            var (script, words) => [.. settings.ShellFor($"{script.TrimEnd(' ', '\t', '\n', ';')} \"$@\""), "sh", .. words],
        };
        var directory = request.Directory is { } chosen ? settings.Paths.ToHost(chosen) : Environment.CurrentDirectory;
        return new(command, directory, [marker, .. environment.Select(pair => $"{pair.Key}={pair.Value}")]);
    }
}

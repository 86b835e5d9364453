using System.Buffers;
using System.IO.Pipes;
using System.Text;
using Ploinky.AgentServer.Hosting;
using Ploinky.AgentServer.Processes;
using Ploinky.Core;
using Ploinky.Core.Configuration;
using Ploinky.Core.Processes;
using Ploinky.Core.Tools;

namespace Ploinky.AgentServer.Commands;

/// <param name="OnProgress">Given the latest line of standard error as it arrives.</param>
internal sealed record CommandRun(
    CommandDefinition Command, string TaskId, ReadOnlyMemory<byte> Input, TimeSpan Timeout, Func<string, Task>? OnProgress = null);

/// <param name="ExitCode">Null if the command never started or was killed.</param>
/// <param name="Abort">Why it never started or was killed.</param>
internal sealed record CommandOutcome(int? ExitCode, string Stdout, string Stderr, string? Abort = null)
{
    /// <summary>Null for a success.</summary>
    public string? Failure =>
        Abort ?? (ExitCode == 0 ? null : string.IsNullOrWhiteSpace(Stderr) ? $"command exited with code {ExitCode}" : Stderr.Trim());
}

/// <summary>Runs one command to its end. A timeout, a cancellation or too much output kills everything that it started.</summary>
internal sealed class CommandRunner(Spawner spawner, CommandResolver resolver, AgentSettings settings)
{
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(1);

    private readonly Limit _outputLimit = settings.Read(Limit.ToolOutput);

    /// <exception cref="OperationCanceledException">The call was cancelled, and the command is gone.</exception>
    public async Task<CommandOutcome> RunAsync(CommandRun run, CancellationToken cancellation)
    {
        using var stdin = new AnonymousPipeServerStream(PipeDirection.Out);
        using var stdout = new AnonymousPipeServerStream(PipeDirection.In);
        using var stderr = new AnonymousPipeServerStream(PipeDirection.In);
        var marker = $"PLOINKY_TASK_ID={run.TaskId}";
        Child child;
        try
        {
            child = spawner.Start(
                resolver.Resolve(run.Command, marker),
                stdin.ClientSafePipeHandle,
                stdout.ClientSafePipeHandle,
                stderr.ClientSafePipeHandle);
        }
        catch (PloinkyException e)
        {
            return new(null, "", "", e.Message);
        }
        finally
        {
            // While this process holds the child's ends of the pipes, reading never comes to an end.
            stdin.DisposeLocalCopyOfClientHandle();
            stdout.DisposeLocalCopyOfClientHandle();
            stderr.DisposeLocalCopyOfClientHandle();
        }

        using var abort = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        abort.CancelAfter(run.Timeout);
        using MemoryStream output = new(), errors = new();
        var finished = Task.WhenAll(
            FeedAsync(stdin, run.Input, abort.Token),
            CollectAsync(stdout, output, null, abort),
            CollectAsync(stderr, errors, run.OnProgress, abort),
            child.ExitCode.WaitAsync(abort.Token));
        await finished.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (finished.IsCompletedSuccessfully)
        {
            return new(await child.ExitCode, Text(output), Text(errors));
        }

        await new ProcessTree(child.Id, marker).TerminateAsync(child.ExitCode, Grace);
        await child.ExitCode;
        cancellation.ThrowIfCancellationRequested();
        return Math.Max(output.Length, errors.Length) > _outputLimit.Value
            ? new(null, "", "", _outputLimit.ExceededBy("The command's output"))
            : new(
                null,
                Text(output),
                Text(errors),
                finished.Exception?.InnerException?.Message ?? $"Task timed out after {run.Timeout.TotalMilliseconds}ms");
    }

    private static string Text(MemoryStream bytes) => Encoding.UTF8.GetString(bytes.GetBuffer(), 0, (int)bytes.Length);

    private static async Task FeedAsync(Stream stdin, ReadOnlyMemory<byte> input, CancellationToken cancellation)
    {
        try
        {
            await stdin.WriteAsync(input, cancellation);
        }
        catch (IOException)
        {
            // A command need not read its input.
        }
        finally
        {
            await stdin.DisposeAsync();
        }
    }

    private async Task CollectAsync(Stream pipe, MemoryStream into, Func<string, Task>? onLine, CancellationTokenSource abort)
    {
        var buffer = ArrayPool<byte>.Shared.Rent(16 * 1024);
        try
        {
            while (await pipe.ReadAsync(buffer, abort.Token) is > 0 and var count)
            {
                into.Write(buffer, 0, count);
                if (into.Length > _outputLimit.Value)
                {
                    await abort.CancelAsync();
                    abort.Token.ThrowIfCancellationRequested();
                }

                if (onLine is not null && Encoding.UTF8.GetString(buffer, 0, count).TrimEnd().Split('\n', '\r')[^1] is { Length: > 0 } line)
                {
                    await onLine(line);
                }
            }
        }
        finally
        {
            ArrayPool<byte>.Shared.Return(buffer);
        }
    }
}

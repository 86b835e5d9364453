using System.Net.WebSockets;
using System.Runtime.InteropServices;
using Ploinky.Cli.Client;
using Ploinky.Cli.Commands;
using Ploinky.Cli.Hosting;
using Ploinky.Cli.Terminal;
using Ploinky.Core;
using Ploinky.Core.Agents;
using Ploinky.Core.Processes;
using Ploinky.Core.Workloads;

namespace Ploinky.Cli.Agents;

internal static class ShellCommands
{
    public static IReadOnlyList<Verb> Verbs =>
    [
        Trust.WithFlag(new Verb("shell", "Open a shell in an agent's container", ShellAsync))
            .Takes("AGENT", AgentCommands.Reference, AgentCommands.AllNames)
            .ThenVerbatim("COMMAND", "A program to run in place of /bin/sh, and its arguments")
            .Example("shell demo", "shell demo ls /code"),
        Trust.WithFlag(new Verb("cli", "Run the command that an agent's manifest gives as its cli", CliAsync))
            .Takes("AGENT", AgentCommands.Reference, AgentCommands.AllNames)
            .ThenVerbatim("ARGUMENT", "Added to that command")
            .Example("cli demo", "cli hello whoami"),
    ];

    private static Task ShellAsync(Call call) => RunAsync(call, new(Arguments: call.Rest is [] ? ["/bin/sh"] : call.Rest));

    private static Task CliAsync(Call call) => RunAsync(call, new(Arguments: call.Rest, Cli: true));

    /// <summary>The agent is enabled, and Ploinky started, if need be. The command's exit code becomes this one's.</summary>
    private static async Task RunAsync(Call call, ExecRequest request)
    {
        // Standard output is the agent's alone.
        call.Out.KeepsResultsApart = true;
        var agent = call.Registry.Read().Find(AgentReference.Parse(call["AGENT"]))
            ?? await Trust.Enabler(call).EnableAsync(AgentRequest.Parse([call["AGENT"]]), call.Cancellation);
        if (Core.Workspaces.Installation.BuiltInAgents.ContainsKey(agent.Agent))
        {
            throw new PloinkyException($"{agent.Name} is one of Ploinky's services, and has no container to enter.");
        }

        Trust.AskFor(call, [agent]);
        var router = await new Daemon(call).EnsureAsync();
        await router.OrderAsync("reconcile", call.Cancellation);
        while ((await router.WorkloadsAsync(call.Cancellation)).FirstOrDefault(one => one.Name == agent.Name)
            is { Status: WorkloadState.Starting, StatusContext: { } step })
        {
            call.Out.Progress($"{agent.Name}: {step}");
            await Task.Delay(100, call.Cancellation);
        }

        call.Out.EraseProgress();
        await using var connection = await router.ConnectAsync($"{RouterApi.Workloads}/{agent.Name}/exec", call.Cancellation);
        call.ExitCode = await AttachAsync(connection, request, call.Cancellation);
    }

    private static async Task<int> AttachAsync(Stream connection, ExecRequest request, CancellationToken cancellation)
    {
        static TerminalSize Size() =>
            new(
                (ushort)Output.Columns,
                (ushort)(Console.WindowHeight is > 0 and var rows ? rows : 24),
                Environment.GetEnvironmentVariable("TERM"));

        var onTerminal = !Console.IsInputRedirected && !Console.IsOutputRedirected;
        using var channel = new ExecChannel(connection);
        using var over = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        await channel.SendAsync(request with { Terminal = onTerminal ? Size() : null }, cancellation);

        await using Stream output = Console.OpenStandardOutput(), errors = Console.OpenStandardError();
        using var input = new StandardInput(raw: onTerminal);
        using var resizing = onTerminal
            ? PosixSignalRegistration.Create(PosixSignal.SIGWINCH, _ => channel.SendAsync(Size(), over.Token))
            : null;
        var typing = StandardInput.PumpAsync(bytes => channel.SendAsync(ExecFrame.Input, bytes, over.Token), over.Token);
        try
        {
            return await channel.ReceiveToEndAsync(output, errors, cancellation);
        }
        catch (Exception e) when (e is IOException or WebSocketException)
        {
            throw new PloinkyException("The connection to the agent was lost: it has stopped or is being restarted.", e);
        }
        finally
        {
            await over.CancelAsync();
            await typing.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }
}

using Ploinky.Core;
using Ploinky.Core.Network;
using Ploinky.Core.Processes;
using Ploinky.Core.Workloads;
using Ploinky.Workloads.Lifecycle;

namespace Ploinky.Workloads.Exec;

/// <summary>Joins the admin's <see cref="ExecChannel"/> to an agent's server.</summary>
internal sealed class ExecRelay(AgentControl control, Launcher launcher, TimeProvider time)
{
    private const string DefaultCli = "sh /Agent/default_cli.sh";

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    public async Task RunAsync(Workload workload, Stream client, CancellationToken cancellation)
    {
        using var channel = new ExecChannel(client);
        var request = await channel.ReceiveRequestAsync(cancellation);
        while (workload.Status is { State: WorkloadState.Starting, Control: null })
        {
            await Task.Delay(TimeSpan.FromMilliseconds(25), time, cancellation);
        }

        try
        {
            var (definition, running) = (workload.Definition, workload.Status.Control);
            var spec = definition.Spec ?? throw new PloinkyException(definition.Fault!);

            // An agent that is down is the one that most needs a shell, so it gets a spare with everything but its own commands.
            await using var spare = running is not null ? null : await launcher.StartAsync(
                new(spec with { Command = null, Start = null, Ports = [] }, new(), _ => { }) { IsSpare = true }, cancellation);
            await using var agent = await ConnectAsync(spec.Name, running ?? spare!.Url, cancellation);
            using var onward = new ExecChannel(agent);
            await onward.SendAsync(request.Cli ? request with { Script = spec.Cli ?? DefaultCli } : request, cancellation);
            await Splice.JoinAsync(client, agent, cancellation);
        }
        catch (PloinkyException e)
        {
            await channel.RefuseAsync(e.Message, cancellation);

            // As the agent server does, lest input that is still arriving reset the connection.
            await client.CopyToAsync(Stream.Null, cancellation);
        }
    }

    private async Task<Stream> ConnectAsync(string name, Uri url, CancellationToken cancellation)
    {
        using var deadline = new CancellationTokenSource(Patience, time);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(deadline.Token, cancellation);
        try
        {
            return await control.OpenAsync(name, url, AgentVariables.ExecPath, either.Token);
        }
        catch (OperationCanceledException) when (deadline.IsCancellationRequested)
        {
            throw new PloinkyException($"The agent server of {name} does not answer. 'ploinky logs {name}' may say why.");
        }
    }
}

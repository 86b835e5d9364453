using Ploinky.Core;
using Ploinky.Core.Network;
using Ploinky.Core.Processes;
using Ploinky.Core.Workloads;
using Ploinky.Workloads.Lifecycle;

namespace Ploinky.Workloads.Exec;

/// <summary>Joins the admin's <see cref="ExecChannel"/> to an agent's server.</summary>
internal sealed class ExecRelay(AgentControl control, Launcher launcher, TimeProvider time)
{
    public static string CliOf(Workload agent) => agent.Definition.Spec?.Cli ?? "sh /Agent/default_cli.sh";

    public async Task RunAsync(Workload workload, Stream client, CancellationToken cancellation)
    {
        using var channel = new ExecChannel(client);
        var request = await channel.ReceiveRequestAsync(cancellation);
        try
        {
            await using var agent = await OpenAsync(workload, request, cancellation);
            await Splice.JoinAsync(client, agent.Stream, cancellation);
        }
        catch (PloinkyException e)
        {
            await channel.RefuseAsync(e.Message, cancellation);

            // As the agent server does, lest input that is still arriving reset the connection.
            await client.CopyToAsync(Stream.Null, cancellation);
        }
    }

    /// <summary>Starts a command beside the agent.</summary>
    public async Task<ExecConnection> OpenAsync(Workload workload, ExecRequest request, CancellationToken cancellation)
    {
        while (workload.Status is { State: WorkloadState.Starting, Control: null })
        {
            await Task.Delay(TimeSpan.FromMilliseconds(25), time, cancellation);
        }

        var (definition, status) = (workload.Definition, workload.Status);
        var spec = definition.Spec ?? throw new PloinkyException(definition.Fault!);

        // An agent that is down is the one that most needs a shell, so it gets a spare with everything but its own commands.
        var spare = status.Control is not null ? null : await launcher.StartAsync(
            new(spec with { Command = null, Start = null, Ports = [] }, new(), _ => { }) { IsSpare = true }, cancellation);
        var site = new ExecSite(
            spec.Name,
            status.Control ?? spare!.Url,
            (spare?.Isolation ?? status.Isolation) == Isolation.Container,
            spare,
            $"The agent server of {spec.Name} does not answer. 'ploinky logs {spec.Name}' may say why.");
        var command = request.Cli ? request with { Script = CliOf(workload) } : request;
        return await ExecConnection.OpenAsync(site, command, control, time, cancellation);
    }
}

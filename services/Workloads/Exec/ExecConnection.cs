using Ploinky.Core;
using Ploinky.Core.Processes;
using Ploinky.Workloads.Lifecycle;

namespace Ploinky.Workloads.Exec;

/// <summary>A command that an agent server is running. Disposing of it ends the command, and a server that was started for it.</summary>
internal sealed class ExecConnection : IAsyncDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    private readonly IInstance? _spare;

    private ExecConnection(Stream stream, ExecSite site) =>
        (Stream, Channel, IsInContainer, _spare) = (stream, new(stream), site.IsContainer, site.Spare);

    public Stream Stream { get; }

    public ExecChannel Channel { get; }

    public bool IsInContainer { get; }

    /// <exception cref="PloinkyException">The agent server does not answer.</exception>
    public static async Task<ExecConnection> OpenAsync(
        ExecSite site, ExecRequest request, AgentControl control, TimeProvider time, CancellationToken cancellation)
    {
        using var deadline = new CancellationTokenSource(Patience, time);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(deadline.Token, cancellation);
        ExecConnection? connection = null;
        try
        {
            connection = new(await control.OpenAsync(site.Name, site.Url, AgentVariables.ExecPath, either.Token), site);
            await connection.Channel.SendAsync(request, cancellation);
            return connection;
        }
        catch (Exception e)
        {
            await (((IAsyncDisposable?)connection ?? site.Spare)?.DisposeAsync() ?? ValueTask.CompletedTask);
            if (e is OperationCanceledException && deadline.IsCancellationRequested)
            {
                throw new PloinkyException(site.IfSilent);
            }

            throw;
        }
    }

    public async ValueTask DisposeAsync()
    {
        Channel.Dispose();
        await Stream.DisposeAsync();
        await (_spare?.DisposeAsync() ?? ValueTask.CompletedTask);
    }
}

/// <summary>An agent server to run a command on.</summary>
/// <param name="Spare">Set if it was started for this command alone.</param>
/// <param name="IfSilent">What to tell the user if it does not answer.</param>
internal sealed record ExecSite(string Name, Uri Url, bool IsContainer, IInstance? Spare, string IfSilent);

using Ploinky.Core;

namespace Ploinky.Workloads.Consoles;

/// <summary>Each kind has its own routes and its own share of the limit, so a guest can neither reach nor crowd out the admin.</summary>
internal enum ConsoleKind
{
    Terminal,
    Chat,
    GuestChat,
}

internal sealed class TooManyException(string message) : PloinkyException(message);

/// <summary>The terminals and chats that are open. All end with the service.</summary>
internal sealed class OpenConsoles(ConsoleSettings settings) : IHostedService
{
    private readonly Dictionary<(ConsoleKind Kind, string Id), (ConsoleSession Session, Task Life)> _open = [];

    /// <returns>Its id. If the program cannot be started, its transcript says why.</returns>
    public string Open(ConsoleKind kind, Func<ConsoleSettings, ConsoleSession> create, StartProgram start)
    {
        // The request's trace must not take in the session's whole life.
        using var detached = ExecutionContext.SuppressFlow();
        lock (_open)
        {
            if (_open.Keys.Count(key => key.Kind == kind) >= settings.Sessions.Value)
            {
                throw new TooManyException(
                    settings.Sessions.ExceededBy($"The number of open {(kind == ConsoleKind.Terminal ? "terminals" : "chats")}"));
            }

            var session = create(settings);
            _open[(kind, session.Id)] = (session, Task.Run(() => LiveAsync(kind, session, start)));
            return session.Id;
        }
    }

    public ConsoleSession? Find(ConsoleKind kind, string id) => Entry(kind, id).Session;

    /// <summary>Completes when nothing of its program is left.</summary>
    public Task CloseAsync(ConsoleKind kind, string id)
    {
        var (session, life) = Entry(kind, id);
        session?.Close();
        return life ?? Task.CompletedTask;
    }

    public Task StartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StopAsync(CancellationToken cancellationToken)
    {
        lock (_open)
        {
            return Task.WhenAll(_open.Keys.ToList().Select(key => CloseAsync(key.Kind, key.Id))).WaitAsync(cancellationToken);
        }
    }

    private (ConsoleSession? Session, Task? Life) Entry(ConsoleKind kind, string id)
    {
        lock (_open)
        {
            return _open.GetValueOrDefault((kind, id));
        }
    }

    private async Task LiveAsync(ConsoleKind kind, ConsoleSession session, StartProgram start)
    {
        using (session)
        {
            await session.RunAsync(start);
        }

        lock (_open)
        {
            _open.Remove((kind, session.Id));
        }
    }
}

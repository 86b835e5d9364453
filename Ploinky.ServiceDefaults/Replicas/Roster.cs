using System.Collections.Concurrent;
using System.Security.Cryptography;
using Ploinky.Core.Workspaces;
using Ploinky.ServiceDefaults.Storage;

namespace Ploinky.ServiceDefaults.Replicas;

/// <summary>
/// Which processes of which services are alive, as PostgreSQL knows from their connections. It is read from memory, and stays as it
/// last was while the database is away. Without PostgreSQL it is empty.
/// </summary>
public sealed partial class Roster(
    string service,
    Workspace workspace,
    IConfiguration configuration,
    IHostApplicationLifetime lifetime,
    TimeProvider time,
    ILogger<Roster> logger) : IAsyncDisposable
{
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(400);

    /// <summary>When the database is back, how long the others have to connect again before they count as gone.</summary>
    private static readonly TimeSpan Settling = TimeSpan.FromSeconds(5);

    private readonly TaskCompletionSource _joined = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource _won = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly ConcurrentDictionary<string, bool> _replicated = new();
    private readonly CancellationTokenSource _disposed = new();
    private readonly Signal _changed = new();
    private volatile Member[] _members = [];
    private volatile Role _role;
    private Task? _keeping;

    /// <summary>Whether there may be other replicas at all. That is so wherever there is PostgreSQL.</summary>
    public bool IsKept { get; } = IsKeptWith(configuration);

    public string OwnId { get; } = RandomNumberGenerator.GetHexString(12, lowercase: true);

    /// <summary>The other replicas of this service.</summary>
    public IEnumerable<Member> Siblings => Of(service).Where(member => member.Id != OwnId);

    /// <summary>Long enough for every other process to have read a change.</summary>
    internal static TimeSpan News => Interval * 2;

    internal Role Role
    {
        get => _role;
        set
        {
            _role = value;
            _changed.Set();
        }
    }

    /// <summary>Completes when a <see cref="Role.Standby"/> has its service's lock.</summary>
    internal Task Won => _won.Task;

    /// <summary>Why the database cannot be used now.</summary>
    internal string? Fault { get; private set; }

    /// <summary>The oldest first, so that every process has them in the same order.</summary>
    public IEnumerable<Member> Of(string name) => _members.Where(member => member.Service == name);

    public async ValueTask DisposeAsync()
    {
        if (!_disposed.IsCancellationRequested)
        {
            await _disposed.CancelAsync();
            await (_keeping ?? Task.CompletedTask).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            _disposed.Dispose();
        }
    }

    internal static bool IsKeptWith(IConfiguration configuration) =>
        !string.IsNullOrWhiteSpace(configuration.GetConnectionString("ploinky"));

    internal bool HasHadSeveral(string name) => _replicated.ContainsKey(name);

    /// <summary>Returns when this service's other replicas know of this one, so that it may listen.</summary>
    /// <returns>False if the database has not answered yet. It is still tried.</returns>
    internal async Task<bool> JoinAsync(TimeSpan patience, CancellationToken cancellation)
    {
        if (_keeping is null)
        {
            var self = new Member(OwnId, service, Member.OwnAddress(configuration), _role, time.GetUtcNow().ToUnixTimeMilliseconds());
            _keeping = KeepAsync(new("replicas", workspace, configuration.GetConnectionString("ploinky")), self, _disposed.Token);
            await _joined.Task.WaitAsync(patience, time, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await Task.Delay(Siblings.Any() ? News : TimeSpan.Zero, time, cancellation);
        }

        return _joined.Task.IsCompleted;
    }

    private async Task KeepAsync(Database database, Member self, CancellationToken stop)
    {
        await using (database)
        {
            for (var isMigrated = false; ; await Task.Delay(Interval, time, stop))
            {
                try
                {
                    await (isMigrated ? Task.CompletedTask : database.MigrateAsync(typeof(Roster).Assembly, stop));
                    isMigrated = true;
                    await using var session = await RosterSession.OpenAsync(database, self, stop);
                    await FollowAsync(session, self, stop);
                }
                catch (Exception e) when (!stop.IsCancellationRequested)
                {
                    if (Fault is null)
                    {
                        LogAway(e.Message);
                    }

                    Fault = e.Message;
                }
            }
        }
    }

    private async Task FollowAsync(RosterSession session, Member self, CancellationToken stop)
    {
        var (connected, isReturn) = (time.GetTimestamp(), _joined.Task.IsCompleted);
        for (; !stop.IsCancellationRequested; await _changed.WaitAsync(Interval, time, stop))
        {
            var isSettled = !isReturn || time.GetElapsedTime(connected) > Settling;
            if (_role is Role.Standby or Role.Active && !session.HoldsLock && (isSettled || Won.IsCompleted))
            {
                await ContendAsync(session, stop);
            }

            var alive = await session.ExchangeAsync(self with { Role = _role }, stop);
            Member[] members =
            [
                .. alive.UnionBy(isSettled ? [] : _members, member => member.Id)
                    .OrderBy(member => member.StartedAt).ThenBy(member => member.Id, StringComparer.Ordinal),
            ];
            var counts = members.DistinctBy(member => member.Address).CountBy(member => member.Service);
            foreach (var kind in counts.Where(kind => kind.Value > 1))
            {
                _replicated[kind.Key] = true;
            }

            (_members, Fault) = (members, null);
            _joined.TrySetResult();
        }
    }

    /// <summary>The active instance goes on while the database is away, and stops only if it then finds another in its place.</summary>
    private async Task ContendAsync(RosterSession session, CancellationToken stop)
    {
        if (await session.TryLockAsync(service, stop))
        {
            _won.TrySetResult();
        }
        else if (Won.IsCompleted && !lifetime.ApplicationStopping.IsCancellationRequested)
        {
            LogDeposed(service);
            Environment.ExitCode = 1;
            lifetime.StopApplication();
        }
    }

    [LoggerMessage(LogLevel.Warning, "The database does not answer, so the replicas are taken to be those that were last seen: {Reason}")]
    private partial void LogAway(string reason);

    [LoggerMessage(LogLevel.Critical, "Another instance of {Service} has taken over, so this one stops.")]
    private partial void LogDeposed(string service);
}

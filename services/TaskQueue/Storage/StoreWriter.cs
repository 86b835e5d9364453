using System.Collections.Concurrent;
using System.Data.Common;
using Ploinky.ServiceDefaults.Storage;

namespace Ploinky.TaskQueue.Storage;

internal delegate void CommitListener(IReadOnlyList<TaskChange> changes);

/// <summary>
/// Makes every change to the store, on a thread of its own. Changes that arrive during one commit share the next, so under load
/// a flush to disk is paid once for many.
/// </summary>
internal sealed partial class StoreWriter : IDisposable
{
    private const int MostPerCommit = 256;

    // A replica that freezes while it holds the lock loses its connection, and the others go on.
    private const string BeginOnPostgres = "BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL idle_in_transaction_session_timeout = '10s'";

    private readonly BlockingCollection<Write> _writes = [];
    private readonly Database _database;
    private readonly TimeProvider _time;
    private readonly ILogger _logger;
    private readonly CommitListener _onCommitted;
    private readonly Thread _thread;
    private Statements? _sql;
    private bool _failing;

    public StoreWriter(Database database, TimeProvider time, ILogger<StoreWriter> logger, CommitListener onCommitted)
    {
        (_database, _time, _logger, _onCommitted) = (database, time, logger, onCommitted);
        _thread = new(Run) { IsBackground = true, Name = "Task store" };
        _thread.Start();
    }

    /// <summary>Returns once the change is on disk. It may be run twice, so it must touch nothing but the transaction.</summary>
    /// <exception cref="StoreException">The store cannot be written.</exception>
    public async Task<T> WriteAsync<T>(Func<Transaction, T> change)
    {
        var write = new Write(transaction => change(transaction));
        _writes.Add(write);
        return (T)(await write.Task)!;
    }

    public void Dispose()
    {
        _writes.CompleteAdding();
        _thread.Join();
        _sql?.Dispose();
        _writes.Dispose();
    }

    private void Run()
    {
        var busy = false;
        foreach (var first in _writes.GetConsumingEnumerable())
        {
            // A commit costs more than the changes in it. While they come in crowds, a moment's wait saves many commits.
            if (busy)
            {
                Thread.Sleep(1);
            }

            List<Write> batch = [first];
            while (batch.Count < MostPerCommit && _writes.TryTake(out var next))
            {
                batch.Add(next);
            }

            Commit(batch);
            busy = batch.Count is > 1 and < MostPerCommit;
        }
    }

    private void Commit(List<Write> batch)
    {
        var inChange = false;
        try
        {
            var transaction = Begin();
            inChange = true;
            var results = batch.ConvertAll(write => write.Change(transaction));
            inChange = false;
            transaction.Commit();
            _failing = false;
            _onCommitted(transaction.Changes);
            foreach (var (write, result) in batch.Zip(results))
            {
                write.SetResult(result);
            }
        }
        catch (Exception) when (inChange && batch.Count > 1)
        {
            // One change that cannot be stored must not take its neighbours with it.
            Disconnect();
            batch.ForEach(write => Commit([write]));
        }
        catch (Exception e)
        {
            Disconnect();
            if (!_failing)
            {
                LogFailing(e.Message);
                _failing = true;
            }

            batch.ForEach(write => write.TrySetException(new StoreException(e)));
        }
    }

    private Transaction Begin()
    {
        var postgres = _database.Dialect == SqlDialect.Postgres;
        var wasConnected = _sql is not null;
        try
        {
            _sql ??= new(_database.OpenAsync().AsTask().GetAwaiter().GetResult());
            _sql.Execute(postgres ? BeginOnPostgres : "BEGIN IMMEDIATE");
        }
        catch (DbException) when (postgres && wasConnected)
        {
            // The server may have restarted while the connection lay idle.
            Disconnect();
            return Begin();
        }

        var clock = postgres ? "SELECT revision FROM tasks_clock FOR UPDATE" : "SELECT revision FROM tasks_clock";
        return new(_sql, _sql.Query(clock, row => row.GetInt64(0))[0], _time.GetUtcNow().ToUnixTimeMilliseconds());
    }

    private void Disconnect()
    {
        try
        {
            using var sql = _sql;
            _sql = null;
            sql?.Execute("ROLLBACK");
        }
        catch (Exception e) when (e is DbException or InvalidOperationException)
        {
            // The failure itself has ended the transaction.
        }
    }

    [LoggerMessage(LogLevel.Error, "The task store cannot be written. New tasks are refused until it can: {Reason}")]
    private partial void LogFailing(string reason);

    private sealed class Write(Func<Transaction, object?> change)
        : TaskCompletionSource<object?>(TaskCreationOptions.RunContinuationsAsynchronously)
    {
        public Func<Transaction, object?> Change => change;
    }
}

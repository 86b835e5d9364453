using System.Data;
using System.Data.Common;
using Ploinky.ServiceDefaults.Storage;
using Ploinky.Soplang.Persistence;

namespace Ploinky.SoplangAgent.Storage;

/// <summary>
/// Keeps the workspace's records, and counts the writes so that a replica can tell when its copy is old.
/// It blocks, because only the workspace's own thread calls it.
/// </summary>
internal sealed class RecordStore(Database database)
{
    private const string Insert = "INSERT INTO soplang_records (key, json)";
    private const string OrReplace = "ON CONFLICT (key) DO UPDATE SET json = excluded.json";

    private long _revision;

    /// <summary>Whether another process has written since this one last loaded or wrote.</summary>
    public bool IsAhead()
    {
        using var connection = Open();
        return RevisionIn(connection) != _revision;
    }

    /// <summary>Waits until no other replica is changing the workspace, and keeps them out until the result is disposed.</summary>
    public async Task<IDisposable?> TakeTurnAsync(CancellationToken cancellation)
    {
        if (database.Dialect == SqlDialect.Sqlite)
        {
            return null;
        }

        var connection = await database.OpenAsync(cancellation);
        try
        {
            await connection.BeginTransactionAsync(cancellation);
            await using var command = Command(connection, Database.TakeLock("soplang"));
            command.CommandTimeout = 0;
            await command.ExecuteNonQueryAsync(cancellation);
            return new Turn(connection);
        }
        catch
        {
            await connection.DisposeAsync();
            throw;
        }
    }

    public T Load<T>(Func<List<StoredRecord>, T> restore)
    {
        using var connection = Open();
        using var snapshot = connection.BeginTransaction(IsolationLevel.RepeatableRead);
        var revision = RevisionIn(connection);
        using var command = Command(connection, "SELECT key, json FROM soplang_records");
        using var reader = command.ExecuteReader();
        List<StoredRecord> records = [];
        while (reader.Read())
        {
            records.Add(new StoredRecord(reader.GetInt64(0), reader.GetString(1)));
        }

        var restored = restore(records);
        _revision = revision;
        return restored;
    }

    /// <summary>One transaction, so that a crash leaves a state that the workspace really was in.</summary>
    /// <exception cref="DBConcurrencyException">The changes were made to a copy that is old.</exception>
    public void Write(ChangeSet changes)
    {
        using var connection = Open();
        using var transaction = connection.BeginTransaction();
        if (Execute(connection, "UPDATE soplang_revision SET revision = revision + 1 WHERE revision = @p0", [[_revision]]) == 0)
        {
            throw new DBConcurrencyException("Another process wrote to the store first.");
        }

        if (database.Dialect == SqlDialect.Postgres)
        {
            var written = changes.Written.ToList();
            Execute(
                connection,
                $"DELETE FROM soplang_records WHERE key = ANY(@p0); {Insert} SELECT * FROM unnest(@p1, @p2) {OrReplace}",
                [[changes.Deleted.ToArray(), written.Select(r => r.Key).ToArray(), written.Select(r => r.Json).ToArray()]]);
        }
        else
        {
            Execute(connection, "DELETE FROM soplang_records WHERE key = @p0", changes.Deleted.Select(key => new object[] { key }));
            Execute(connection, $"{Insert} VALUES (@p0, @p1) {OrReplace}", changes.Written.Select(r => new object[] { r.Key, r.Json }));
        }

        transaction.Commit();
        _revision++;
    }

    private static long RevisionIn(DbConnection connection)
    {
        using var command = Command(connection, "SELECT revision FROM soplang_revision");
        return (long)command.ExecuteScalar()!;
    }

    /// <summary>Runs one prepared statement for each row of parameters.</summary>
    /// <returns>How many rows it changed.</returns>
    private static int Execute(DbConnection connection, string sql, IEnumerable<object[]> rows)
    {
        var changed = 0;
        using var command = Command(connection, sql);
        foreach (var row in rows)
        {
            for (var i = 0; i < row.Length; i++)
            {
                if (i == command.Parameters.Count)
                {
                    var parameter = command.CreateParameter();
                    parameter.ParameterName = $"@p{i}";
                    command.Parameters.Add(parameter);
                }

                command.Parameters[i].Value = row[i];
            }

            changed += command.ExecuteNonQuery();
        }

        return changed;
    }

    private static DbCommand Command(DbConnection connection, string sql)
    {
        var command = connection.CreateCommand();
        command.CommandText = sql;
        return command;
    }

    private DbConnection Open() => database.OpenAsync().AsTask().GetAwaiter().GetResult();

    private sealed class Turn(DbConnection connection) : IDisposable
    {
        public void Dispose()
        {
            try
            {
                connection.Dispose();
            }
            catch (DbException)
            {
                // The connection is lost, and the lock went with it.
            }
        }
    }
}

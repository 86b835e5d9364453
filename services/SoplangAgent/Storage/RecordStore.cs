using System.Data.Common;
using Ploinky.ServiceDefaults.Storage;
using Ploinky.Soplang.Persistence;

namespace Ploinky.SoplangAgent.Storage;

/// <summary>Keeps the workspace's records. It blocks, because only the workspace's own thread calls it.</summary>
internal sealed class RecordStore(Database database)
{
    private const string Insert = "INSERT INTO soplang_records (key, json)";
    private const string OrReplace = "ON CONFLICT (key) DO UPDATE SET json = excluded.json";

    public List<StoredRecord> Load()
    {
        using var connection = Open();
        using var command = Command(connection, "SELECT key, json FROM soplang_records");
        using var reader = command.ExecuteReader();
        List<StoredRecord> records = [];
        while (reader.Read())
        {
            records.Add(new StoredRecord(reader.GetInt64(0), reader.GetString(1)));
        }

        return records;
    }

    /// <summary>One transaction, so that a crash leaves a state that the workspace really was in.</summary>
    public void Write(ChangeSet changes)
    {
        using var connection = Open();
        using var transaction = connection.BeginTransaction();
        if (database.Dialect == SqlDialect.Postgres)
        {
            Execute(
                connection,
                $"DELETE FROM soplang_records WHERE key = ANY(@p0); {Insert} SELECT * FROM unnest(@p1, @p2) {OrReplace}",
                [[changes.Deleted.ToArray(), changes.Written.Select(r => r.Key).ToArray(), changes.Written.Select(r => r.Json).ToArray()]]);
        }
        else
        {
            Execute(connection, "DELETE FROM soplang_records WHERE key = @p0", changes.Deleted.Select(key => new object[] { key }));
            Execute(connection, $"{Insert} VALUES (@p0, @p1) {OrReplace}", changes.Written.Select(r => new object[] { r.Key, r.Json }));
        }

        transaction.Commit();
    }

    /// <summary>Runs one prepared statement for each row of parameters.</summary>
    private static void Execute(DbConnection connection, string sql, IEnumerable<object[]> rows)
    {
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

            command.ExecuteNonQuery();
        }
    }

    private static DbCommand Command(DbConnection connection, string sql)
    {
        var command = connection.CreateCommand();
        command.CommandText = sql;
        return command;
    }

    private DbConnection Open() => database.OpenAsync().AsTask().GetAwaiter().GetResult();
}

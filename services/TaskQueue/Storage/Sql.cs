using System.Data.Common;
using Microsoft.Data.Sqlite;
using Ploinky.Core;

namespace Ploinky.TaskQueue.Storage;

/// <summary>The store could not be read or written, and may be able to later.</summary>
internal sealed class StoreException(Exception cause) : PloinkyException($"The task store is not available: {cause.Message}", cause);

/// <summary>The little that lets one text of SQL, with parameters <c>$1</c>, <c>$2</c> and so on, run on both stores.</summary>
internal static class Sql
{
    public static DbCommand Command(this DbConnection connection, string sql)
    {
        var command = connection.CreateCommand();
        command.CommandText = sql;

        // On SQLite this is how long another process may hold the file before a submission is refused.
        command.CommandTimeout = command is SqliteCommand ? 5 : 30;
        return command;
    }

    public static DbCommand Bind(this DbCommand command, params ReadOnlySpan<object?> values)
    {
        for (var i = 0; i < values.Length; i++)
        {
            if (i == command.Parameters.Count)
            {
                var parameter = command.CreateParameter();
                parameter.ParameterName = command is SqliteCommand ? $"${i + 1}" : "";
                command.Parameters.Add(parameter);
            }

            command.Parameters[i].Value = values[i] switch
            {
                null => DBNull.Value,
                RawJson json => json.Text,
                string text => Storable(text),
                Enum name => name.ToString().ToLowerInvariant(),
                var other => other,
            };
        }

        return command;
    }

    /// <summary>PostgreSQL's text cannot hold a NUL.</summary>
    public static string? Storable(string? text) => text?.Replace('\0', '\uFFFD');

    public static string? Text(this DbDataReader row, int column) => row.IsDBNull(column) ? null : row.GetString(column);

    public static long? Number(this DbDataReader row, int column) => row.IsDBNull(column) ? null : row.GetInt64(column);

    public static RawJson? Json(this DbDataReader row, int column) => row.Text(column) is { } text ? new(text) : null;
}

/// <summary>One connection and the statements that were compiled on it.</summary>
internal sealed class Statements(DbConnection connection) : IDisposable
{
    private readonly Dictionary<string, DbCommand> _commands = [];

    public bool AreSqlite => connection is SqliteConnection;

    public int Execute(string sql, params ReadOnlySpan<object?> values) => For(sql).Bind(values).ExecuteNonQuery();

    public List<T> Query<T>(string sql, Func<DbDataReader, T> read, params ReadOnlySpan<object?> values)
    {
        using var reader = For(sql).Bind(values).ExecuteReader();
        List<T> rows = [];
        while (reader.Read())
        {
            rows.Add(read(reader));
        }

        return rows;
    }

    public void Dispose()
    {
        foreach (var command in _commands.Values)
        {
            command.Dispose();
        }

        connection.Dispose();
    }

    private DbCommand For(string sql) => _commands.GetValueOrDefault(sql) ?? (_commands[sql] = connection.Command(sql));
}

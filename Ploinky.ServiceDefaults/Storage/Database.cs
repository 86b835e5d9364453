using System.Data.Common;
using Microsoft.Data.Sqlite;
using Npgsql;
using Ploinky.Core;
using Ploinky.Core.Workspaces;

namespace Ploinky.ServiceDefaults.Storage;

public enum SqlDialect
{
    Sqlite,
    Postgres,
}

/// <summary>A service's store: PostgreSQL when <c>ConnectionStrings__ploinky</c> is set, and otherwise a SQLite file of its own.</summary>
public sealed class Database : IAsyncDisposable
{
    private readonly NpgsqlDataSource? _postgres;

    public Database(string name, Workspace workspace, string? postgres)
    {
        Name = name;
        if (string.IsNullOrWhiteSpace(postgres))
        {
            var file = FilePath = workspace.StateFile($"{name}.db");
            ConnectionString = new SqliteConnectionStringBuilder { DataSource = file, ForeignKeys = true }.ToString();
        }
        else
        {
            ConnectionString = postgres;
            _postgres = Connect(postgres);
        }
    }

    /// <summary>Services share one PostgreSQL database, so each starts its tables' names with this.</summary>
    public string Name { get; }

    public SqlDialect Dialect => _postgres is null ? SqlDialect.Sqlite : SqlDialect.Postgres;

    internal string ConnectionString { get; }

    /// <summary>Null on PostgreSQL.</summary>
    internal string? FilePath { get; }

    /// <summary>A pooled connection. On both stores a commit has reached the disk when it returns.</summary>
    public async ValueTask<DbConnection> OpenAsync(CancellationToken cancellation = default)
    {
        if (_postgres is not null)
        {
            return await _postgres.OpenConnectionAsync(cancellation);
        }

        var connection = new SqliteConnection(ConnectionString);
        await connection.OpenAsync(cancellation);
        return connection;
    }

    public ValueTask DisposeAsync()
    {
        if (_postgres is not null)
        {
            return _postgres.DisposeAsync();
        }

        using var connection = new SqliteConnection(ConnectionString);
        SqliteConnection.ClearPool(connection);
        return ValueTask.CompletedTask;
    }

    private static NpgsqlDataSource Connect(string connectionString)
    {
        try
        {
            return NpgsqlDataSource.Create(connectionString);
        }
        catch (ArgumentException)
        {
            // Npgsql's own message quotes the string, password and all.
            throw new PloinkyException(
                "ConnectionStrings__ploinky must look like Host=host;Port=5432;Username=user;Password=…;Database=name.");
        }
    }
}

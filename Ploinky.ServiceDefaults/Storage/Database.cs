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
    private const int PoolSize = 20;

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
            (ConnectionString, _postgres) = Connect(postgres);
        }
    }

    /// <summary>Services share one PostgreSQL database, so each starts its tables' names with this.</summary>
    public string Name { get; }

    public SqlDialect Dialect => _postgres is null ? SqlDialect.Sqlite : SqlDialect.Postgres;

    internal string ConnectionString { get; }

    /// <summary>Null on PostgreSQL.</summary>
    internal string? FilePath { get; }

    /// <summary>
    /// PostgreSQL's statements that wait for a lock, which is held until the transaction ends. The server probes the holder, since it
    /// would otherwise take two hours to notice that its machine is gone.
    /// </summary>
    public static string TakeLock(string name) =>
        $"SET LOCAL tcp_keepalives_idle = 15; SET LOCAL tcp_keepalives_interval = 5; SELECT pg_advisory_xact_lock(hashtext('{name}'))";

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

    /// <summary>Replaces two of Npgsql's defaults, where the connection string leaves them open.</summary>
    private static string WithDefaults(string connectionString)
    {
        var settings = new NpgsqlConnectionStringBuilder(connectionString);

        // Npgsql's 100 for each process is all that a server has for everyone, and past that it refuses where a pool would wait.
        if (!settings.ShouldSerialize("Maximum Pool Size"))
        {
            settings.MaxPoolSize = Math.Max(PoolSize, settings.MinPoolSize);
        }

        // A wait for a lock has no time limit, and would outlast a server that has gone without a word. A Unix socket has no such probe.
        var isOverTcp = settings.Host?.Split(',').All(host => host.Trim() is not ['/' or '@', ..]) == true;
        if (isOverTcp && !settings.Keys.Any(key => key.StartsWith("TCP Keepalive", StringComparison.OrdinalIgnoreCase)))
        {
            (settings.TcpKeepAlive, settings.TcpKeepAliveTime, settings.TcpKeepAliveInterval) = (true, 15, 5);
        }

        return settings.ConnectionString;
    }

    private static (string, NpgsqlDataSource) Connect(string connectionString)
    {
        try
        {
            var complete = WithDefaults(connectionString);
            return (complete, NpgsqlDataSource.Create(complete));
        }
        catch (ArgumentException)
        {
            // Npgsql's own message quotes the string, password and all.
            throw new PloinkyException(
                "ConnectionStrings__ploinky must look like Host=host;Port=5432;Username=user;Password=…;Database=name.");
        }
    }
}

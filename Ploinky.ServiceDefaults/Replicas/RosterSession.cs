using Npgsql;
using Ploinky.ServiceDefaults.Storage;

namespace Ploinky.ServiceDefaults.Replicas;

/// <summary>The connection by which a process is on the roster. When it ends, so do that and its lock, however the process went.</summary>
internal sealed class RosterSession(NpgsqlConnection connection) : IAsyncDisposable
{
    private const string IsAlive = """
        EXISTS (SELECT FROM pg_stat_activity WHERE datname = current_database() AND application_name = 'ploinky ' || service || ' ' || id)
        """;

    private Member? _announced;

    public bool HoldsLock { get; private set; }

    public static async Task<RosterSession> OpenAsync(Database database, Member self, CancellationToken cancellation)
    {
        var name = $"ploinky {self.Service} {self.Id}";
        var settings = new NpgsqlConnectionStringBuilder(database.ConnectionString)
        {
            ApplicationName = name,
            Pooling = false,
            Timeout = 5,
            CommandTimeout = 5,
        };
        var connection = new NpgsqlConnection(settings.ConnectionString);
        var session = new RosterSession(connection);
        try
        {
            await connection.OpenAsync(cancellation);

            // A process that is frozen or cut off closes no connection, so the server does.
            await session.ScalarAsync("SET idle_session_timeout = '15s'", [], cancellation);

            // For the same reason this process's last session may still be there, and hold its lock.
            await session.ScalarAsync(
                "SELECT pg_terminate_backend(pid, 2000) FROM pg_stat_activity WHERE application_name = $1 AND pid <> pg_backend_pid()",
                [name],
                cancellation);
            await session.ScalarAsync($"DELETE FROM replicas_members WHERE NOT {IsAlive}", [], cancellation);
            return session;
        }
        catch
        {
            await session.DisposeAsync();
            throw;
        }
    }

    public async Task<bool> TryLockAsync(string service, CancellationToken cancellation) =>
        HoldsLock = await ScalarAsync("SELECT pg_try_advisory_lock(hashtext($1))", [$"ploinky active {service}"], cancellation) is true;

    /// <summary>Everyone who is alive, this process included. It writes only when its own entry is not as it should be.</summary>
    public async Task<List<Member>> ExchangeAsync(Member self, CancellationToken cancellation)
    {
        if (self != _announced)
        {
            await ScalarAsync(
                "INSERT INTO replicas_members VALUES ($1, $2, $3, $4, $5) ON CONFLICT (id) DO UPDATE SET role = $4",
                [self.Id, self.Service, $"{self.Address}", $"{self.Role}", self.StartedAt],
                cancellation);
        }

        await using var command = Command($"SELECT id, service, address, role, started_at FROM replicas_members WHERE {IsAlive}", []);
        await using var row = await command.ExecuteReaderAsync(cancellation);
        List<Member> members = [];
        while (await row.ReadAsync(cancellation))
        {
            // During an upgrade, a newer replica may have a role that this one does not know.
            var role = Enum.TryParse<Role>(row.GetString(3), out var known) ? known : Role.Leaving;
            members.Add(new(row.GetString(0), row.GetString(1), new(row.GetString(2)), role, row.GetInt64(4)));
        }

        _announced = members.Find(member => member.Id == self.Id);
        return members;
    }

    public ValueTask DisposeAsync() => connection.DisposeAsync();

    private NpgsqlCommand Command(string sql, object[] values)
    {
        var command = new NpgsqlCommand(sql, connection);
        Array.ForEach(values, value => command.Parameters.Add(new() { Value = value }));
        return command;
    }

    private async Task<object?> ScalarAsync(string sql, object[] values, CancellationToken cancellation)
    {
        await using var command = Command(sql, values);
        return await command.ExecuteScalarAsync(cancellation);
    }
}

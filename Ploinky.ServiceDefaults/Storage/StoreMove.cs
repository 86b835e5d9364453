using System.Data.Common;
using System.Reflection;
using Npgsql;
using Ploinky.Core;
using Ploinky.Core.Workspaces;

namespace Ploinky.ServiceDefaults.Storage;

/// <param name="WasThere">Whether PostgreSQL had exactly these rows already.</param>
public sealed record MovedTable(string Store, string Name, long Rows, bool WasThere);

/// <summary>Copies a workspace's SQLite stores into PostgreSQL in one transaction, which commits only if every row reads back.</summary>
public static class StoreMove
{
    /// <param name="stores">Each store's name, and the assembly that has its migrations.</param>
    /// <param name="replace">Whether other data in the stores' tables may be deleted.</param>
    /// <exception cref="PloinkyException">Nothing was moved.</exception>
    public static async Task<List<MovedTable>> RunAsync(
        Workspace workspace,
        string postgres,
        IEnumerable<(string Name, Assembly Scripts)> stores,
        bool replace,
        CancellationToken cancellation)
    {
        var present = stores.Where(store => File.Exists(Path.Join(workspace.State, $"{store.Name}.db"))).ToList();
        if (present.Count == 0)
        {
            throw new PloinkyException($"{workspace.Root} has no embedded data to move.");
        }

        using var claim = workspace.Claim();
        try
        {
            foreach (var (name, scripts) in present)
            {
                await using Database from = new(name, workspace, postgres: null), to = new(name, workspace, postgres);
                await from.MigrateAsync(scripts, cancellation);
                await to.MigrateAsync(scripts, cancellation);
            }

            await using var target = new NpgsqlConnection(new NpgsqlConnectionStringBuilder(postgres) { CommandTimeout = 0 }.ToString());
            await target.OpenAsync(cancellation);
            await using var transaction = await target.BeginTransactionAsync(cancellation);
            await RefuseIfInUseAsync(target, cancellation);
            List<MovedTable> moved = [];
            foreach (var (name, _) in present)
            {
                await using var store = new Database(name, workspace, postgres: null);
                await using var source = await store.OpenAsync(cancellation);
                moved.AddRange(await MoveAsync(name, source, target, replace, cancellation));
            }

            await transaction.CommitAsync(cancellation);
            return moved;
        }
        catch (DbException e)
        {
            throw new PloinkyException($"Nothing was moved. {e.Message}", e);
        }
    }

    private static async Task RefuseIfInUseAsync(NpgsqlConnection target, CancellationToken cancellation)
    {
        await using var users = new NpgsqlCommand(
            "SELECT application_name FROM pg_stat_activity WHERE datname = current_database() AND application_name LIKE 'ploinky % %'",
            target);
        if (await users.ExecuteScalarAsync(cancellation) is string user)
        {
            throw new PloinkyException($"Nothing was moved: the {user.Split(' ')[1]} service is using this database. Stop it first.");
        }
    }

    private static async Task<List<MovedTable>> MoveAsync(
        string store, DbConnection source, NpgsqlConnection target, bool replace, CancellationToken cancellation)
    {
        var tables = await Table.AllAsync(source, except: $"{store}_migrations", cancellation);
        var names = string.Join(", ", tables.Select(table => table.Name));
        await ExecuteAsync(target, $"LOCK TABLE {names}", cancellation);

        var wanted = await DigestsAsync(tables, source, cancellation);
        var found = await DigestsAsync(tables, target, cancellation);
        var wasThere = wanted.SequenceEqual(found);
        if (!wasThere)
        {
            if (!replace && found.FindIndex(digest => digest.HasData) is >= 0 and var used)
            {
                throw new PloinkyException(
                    $"Nothing was moved: PostgreSQL has other data in {tables[used].Name}. "
                    + "Use an empty database, or give --replace to delete that data.");
            }

            await ExecuteAsync(target, $"TRUNCATE {names}", cancellation);
            foreach (var (table, digest) in tables.Zip(wanted))
            {
                await table.CopyAsync(source, target, cancellation);
                if (await table.DigestAsync(target, cancellation) != digest)
                {
                    throw new PloinkyException($"Nothing was moved: the rows of {table.Name} did not read back as they were written.");
                }
            }

            await ExecuteAsync(target, $"ANALYZE {names}", cancellation);
        }

        return [.. tables.Zip(wanted, (table, digest) => new MovedTable(store, table.Name, digest.Rows, wasThere))];
    }

    private static async Task<List<Digest>> DigestsAsync(List<Table> tables, DbConnection connection, CancellationToken cancellation) =>
        await tables.ToAsyncEnumerable().Select((table, token) => table.DigestAsync(connection, token)).ToListAsync(cancellation);

    private static async Task ExecuteAsync(NpgsqlConnection connection, string sql, CancellationToken cancellation)
    {
        await using var command = new NpgsqlCommand(sql, connection);
        await command.ExecuteNonQueryAsync(cancellation);
    }
}

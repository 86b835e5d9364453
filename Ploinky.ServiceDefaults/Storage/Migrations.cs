using System.Data.Common;
using System.Diagnostics;
using System.Reflection;
using DbUp;
using DbUp.Engine;
using Npgsql;
using Ploinky.Core;
using Ploinky.Core.Files;
using Ploinky.Core.Workspaces;

namespace Ploinky.ServiceDefaults.Storage;

/// <summary>
/// Brings a store up to date from an assembly's embedded scripts, named <c>NNNN-what.sqlite.sql</c> and <c>NNNN-what.postgres.sql</c>.
/// A script is known by its file name alone, and never changes once released.
/// </summary>
public static class Migrations
{
    private static readonly TimeSpan ServerPatience = TimeSpan.FromSeconds(30);

    /// <summary>Adds the <see cref="Database"/>, and migrates it before anything else in the service starts.</summary>
    public static WebApplicationBuilder AddDatabase(this WebApplicationBuilder builder, string name, Assembly scripts)
    {
        var postgres = builder.Configuration.GetConnectionString("ploinky");
        builder.Services
            .AddSingleton(services => new Database(name, services.GetRequiredService<Workspace>(), postgres))
            .AddHostedService(services => new Migrator(services.GetRequiredService<Database>(), scripts));
        return builder;
    }

    /// <exception cref="PloinkyException">The store cannot be opened or migrated, or belongs to a newer version.</exception>
    public static async Task MigrateAsync(this Database database, Assembly scripts, CancellationToken cancellation = default)
    {
        var sqlite = database.Dialect == SqlDialect.Sqlite;
        try
        {
            // Replicas start together, so they take turns. On PostgreSQL the turn ends with this connection's transaction.
            using var turn = sqlite ? FileLock.Acquire($"{database.FilePath}.lock") : null;
            await using var connection = await OpenWhenUpAsync(database, cancellation);
            await using var command = connection.CreateCommand();
            command.CommandText = sqlite
                ? "PRAGMA journal_mode = WAL"
                : $"BEGIN; {Database.TakeLock("ploinky migrations")}";
            command.CommandTimeout = 0;
            await command.ExecuteNonQueryAsync(cancellation);

            var journal = $"{database.Name}_migrations";
            var builder = sqlite
                ? DeployChanges.To.SqliteDatabase(database.ConnectionString).JournalToSqliteTable(journal)
                : DeployChanges.To.PostgresqlDatabase(Unpooled(database)).JournalToPostgresqlTable(null, journal);
            Upgrade(database, builder
                .WithScripts(ScriptsIn(scripts, sqlite ? ".sqlite.sql" : ".postgres.sql"))
                .WithTransactionPerScript()
                .WithExecutionTimeout(TimeSpan.FromHours(1))
                .WithVariablesDisabled()
                .LogToNowhere()
                .Build());
        }
        catch (DbException e)
        {
            throw new PloinkyException(
                $"The {database.Name} store ({database.FilePath ?? "ConnectionStrings__ploinky"}) could not be opened: {e.Message}", e);
        }
    }

    /// <summary>A pool would keep the connection until the next migration, by when the server may have restarted.</summary>
    private static string Unpooled(Database database) =>
        new NpgsqlConnectionStringBuilder(database.ConnectionString) { Pooling = false }.ConnectionString;

    /// <summary>A server that is started together with the services is often the slower to come up.</summary>
    private static async Task<DbConnection> OpenWhenUpAsync(Database database, CancellationToken cancellation)
    {
        var started = Stopwatch.GetTimestamp();
        while (true)
        {
            try
            {
                return await database.OpenAsync(cancellation);
            }
            catch (DbException e) when (e.IsTransient && Stopwatch.GetElapsedTime(started) < ServerPatience)
            {
                await Task.Delay(250, cancellation);
            }
        }
    }

    private static void Upgrade(Database database, UpgradeEngine engine)
    {
        if (engine.GetExecutedButNotDiscoveredScripts() is [var newer, ..])
        {
            throw new PloinkyException(
                $"The {database.Name} store was written by a newer Ploinky (it has migration {newer}). Upgrade Ploinky.");
        }

        if (engine.PerformUpgrade() is { Successful: false } result)
        {
            throw new PloinkyException($"The {database.Name} store could not be migrated: {result.Error.Message}", result.Error);
        }
    }

    private static List<SqlScript> ScriptsIn(Assembly assembly, string suffix) =>
    [
        .. assembly.GetManifestResourceNames()
            .Where(resource => resource.EndsWith(suffix, StringComparison.Ordinal))
            .Select(name => SqlScript.FromStream(name[..^suffix.Length].Split('.')[^1], assembly.GetManifestResourceStream(name)!)),
    ];

    private sealed class Migrator(Database database, Assembly scripts) : IHostedLifecycleService
    {
        public Task StartingAsync(CancellationToken cancellationToken) => database.MigrateAsync(scripts, cancellationToken);

        public Task StartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StartedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StoppingAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StoppedAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}

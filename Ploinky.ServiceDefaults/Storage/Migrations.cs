using System.Data.Common;
using System.Reflection;
using DbUp;
using DbUp.Engine;
using Ploinky.Core;
using Ploinky.Core.Workspaces;

namespace Ploinky.ServiceDefaults.Storage;

/// <summary>
/// Brings a store up to date from an assembly's embedded scripts, named <c>NNNN-what.sqlite.sql</c> and <c>NNNN-what.postgres.sql</c>.
/// A script is known by its file name alone, and never changes once released.
/// </summary>
public static class Migrations
{
    /// <summary>Adds the <see cref="Database"/>, and migrates it before anything else in the service starts.</summary>
    public static WebApplicationBuilder AddDatabase(this WebApplicationBuilder builder, string name, Assembly scripts)
    {
        var postgres = builder.Configuration.GetConnectionString("ploinky");
        builder.Services
            .AddSingleton(services => new Database(name, services.GetRequiredService<Workspace>(), postgres))
            .AddHostedService(services => new Migrator(services.GetRequiredService<Database>(), scripts));
        return builder;
    }

    public static async Task MigrateAsync(this Database database, Assembly scripts, CancellationToken cancellation = default)
    {
        var sqlite = database.Dialect == SqlDialect.Sqlite;
        await using var connection = await database.OpenAsync(cancellation);

        // Replicas start together, so on PostgreSQL they take turns.
        await ExecuteAsync(connection, sqlite ? "PRAGMA journal_mode = WAL" : "SELECT pg_advisory_lock(hashtext('ploinky migrations'))");
        try
        {
            var journal = $"{database.Name}_migrations";
            var builder = sqlite
                ? DeployChanges.To.SqliteDatabase(database.ConnectionString).JournalToSqliteTable(journal)
                : DeployChanges.To.PostgresqlDatabase(database.ConnectionString).JournalToPostgresqlTable(null, journal);
            Upgrade(database, builder
                .WithScripts(ScriptsIn(scripts, sqlite ? ".sqlite.sql" : ".postgres.sql"))
                .WithTransactionPerScript()
                .WithVariablesDisabled()
                .LogToNowhere()
                .Build());
        }
        finally
        {
            if (!sqlite)
            {
                await ExecuteAsync(connection, "SELECT pg_advisory_unlock_all()");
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

    private static async Task ExecuteAsync(DbConnection connection, string sql)
    {
        await using var command = connection.CreateCommand();
        command.CommandText = sql;
        await command.ExecuteNonQueryAsync();
    }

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

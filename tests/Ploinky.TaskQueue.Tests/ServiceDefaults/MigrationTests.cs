using System.Reflection;
using System.Text;
using Ploinky.Core;
using Ploinky.ServiceDefaults.Storage;

namespace Ploinky.TaskQueue.Tests.ServiceDefaults;

public abstract class MigrationTests(Rig rig) : IDisposable
{
    private const string First = "CREATE TABLE notes (n INTEGER); INSERT INTO notes VALUES (1);";
    private const string Second = "UPDATE notes SET n = n + 10;";

    private readonly TestWorkspace _workspace = new();

    [Fact]
    public async Task Each_script_runs_once_and_in_order_however_many_replicas_start_together()
    {
        await using var database = await NewAsync();
        await Task.WhenAll(Enumerable.Range(0, 4).Select(_ => Task.Run(() => database.MigrateAsync(new Scripts(First, Second)))));
        await database.MigrateAsync(new Scripts(First, Second, "UPDATE notes SET n = n * 2;"));

        Assert.Equal("22", await ScalarAsync(database, "SELECT sum(n) FROM notes"));
    }

    [Fact]
    public async Task A_script_that_fails_changes_nothing_and_can_be_run_again()
    {
        await using var database = await NewAsync();
        var failure = await Assert.ThrowsAsync<PloinkyException>(
            () => database.MigrateAsync(new Scripts(First, $"{Second} SELECT nonsense;")));
        Assert.Contains("could not be migrated", failure.Message);

        await database.MigrateAsync(new Scripts(First, Second));
        Assert.Equal("11", await ScalarAsync(database, "SELECT sum(n) FROM notes"));
    }

    [Fact]
    public async Task A_store_of_a_newer_version_is_refused_and_another_services_is_not()
    {
        var connection = await rig.NewStoreAsync();
        await using Database database = new("notes", _workspace.Layout, connection), other = new("other", _workspace.Layout, connection);
        await database.MigrateAsync(new Scripts(First, Second));
        await other.MigrateAsync(new Scripts("CREATE TABLE others (n INTEGER);"));

        Assert.Contains(
            "newer Ploinky", (await Assert.ThrowsAsync<PloinkyException>(() => database.MigrateAsync(new Scripts(First)))).Message);
    }

    public void Dispose()
    {
        _workspace.Dispose();
        GC.SuppressFinalize(this);
    }

    private static async Task<string> ScalarAsync(Database database, string sql)
    {
        await using var connection = await database.OpenAsync();
        await using var command = connection.CreateCommand();
        command.CommandText = sql;
        return $"{await command.ExecuteScalarAsync()}";
    }

    private async Task<Database> NewAsync() => new("notes", _workspace.Layout, await rig.NewStoreAsync());

    [Collection(typeof(Embedded))]
    public sealed class OnSqlite(EmbeddedRig rig) : MigrationTests(rig)
    {
        [Fact]
        public async Task A_commit_is_flushed_to_disk()
        {
            await using var database = await NewAsync();
            await database.MigrateAsync(new Scripts(First));

            Assert.Equal(
                ("wal", "2"), (await ScalarAsync(database, "PRAGMA journal_mode"), await ScalarAsync(database, "PRAGMA synchronous")));
        }

        [Fact]
        public async Task A_file_that_is_no_database_is_named_and_left_alone()
        {
            await using var database = await NewAsync();
            var path = _workspace.Write(".ploinky/state/notes.db", new('x', 5000));

            Assert.Contains(path, (await Assert.ThrowsAsync<PloinkyException>(() => database.MigrateAsync(new Scripts(First)))).Message);
            Assert.Equal(new('x', 5000), File.ReadAllText(path));
        }

        [Fact]
        public async Task A_service_whose_store_cannot_be_opened_says_so_without_a_stack_trace()
        {
            var path = _workspace.Write(".ploinky/state/tasks.db", new('x', 5000));
            await using var service = new TestProcess(
                "dotnet", [Checkout.AssemblyOf("Ploinky.TaskQueue")], [new("PLOINKY_WORKSPACE", _workspace.Root)]);

            var code = await service.ExitCodeAsync();
            Assert.Single(service.Output.Split('\n'), line => line.Contains($"The tasks store ({path}) could not be opened"));
            Assert.DoesNotMatch("Exception|   at ", service.Output);
            Assert.Equal(1, code);
        }
    }

    [Collection(typeof(Servers))]
    public sealed class OnPostgres(ServerRig rig) : MigrationTests(rig)
    {
        private readonly ServerRig _servers = rig;

        [Fact]
        public async Task A_server_that_comes_up_late_is_waited_for()
        {
            await using var database = await NewAsync();
            var migrating = Task.CompletedTask;
            await _servers.BreakStoreAsync(() => Task.FromResult(migrating = database.MigrateAsync(new Scripts(First))));
            await migrating;

            Assert.Equal("1", await ScalarAsync(database, "SELECT n FROM notes"));
        }

        [Fact]
        public async Task More_reads_at_once_than_the_server_has_connections_wait_their_turn()
        {
            var store = await _servers.NewStoreAsync();
            await using Database one = new("one", _workspace.Layout, store), two = new("two", _workspace.Layout, store);
            var reads = Enumerable.Range(0, 120).Select(n => ScalarAsync(n % 2 == 0 ? one : two, $"SELECT {n} FROM pg_sleep(0.2)"));

            Assert.Equal(Enumerable.Range(0, 120).Select(n => $"{n}"), await Task.WhenAll(reads));
        }

        [Theory]
        [InlineData("", "02")]
        [InlineData(";tcpkeepalive=false", "00")]
        public async Task A_silent_connection_is_probed_unless_the_connection_string_decides(string setting, string timer)
        {
            Requires.That(OperatingSystem.IsLinux(), "The kernel's timers are read from /proc.");
            await using var database = new Database("notes", _workspace.Layout, await _servers.NewStoreAsync() + setting);
            var ends = (await ScalarAsync(database, "SELECT inet_client_port() || ' ' || inet_server_port()")).Split(' ');
            var socket = string.Join(' ', ends.Select(port => $"0100007F:{int.Parse(port, null):X4}"));

            // After a socket's addresses come its state, its queues and the timer that is pending, of which 02 is keepalive.
            Assert.Matches($@"{socket} 01 \S+ {timer}:", File.ReadAllText("/proc/net/tcp"));
        }

        [Fact]
        public void A_malformed_connection_string_is_refused_without_its_password()
        {
            var failure = Assert.Throws<PloinkyException>(
                () => new Database("notes", _workspace.Layout, "postgres://me:secret@127.0.0.1/db?a=b"));

            Assert.Contains("ConnectionStrings__ploinky", failure.Message);
            Assert.DoesNotContain("secret", failure.ToString());
        }
    }

    /// <summary>An assembly that embeds these scripts for both stores, and lists them last first.</summary>
    private sealed class Scripts(params string[] texts) : Assembly
    {
        public override string[] GetManifestResourceNames() =>
            [.. texts.SelectMany((_, n) => new[] { $"X.{n:0000}-step.sqlite.sql", $"X.{n:0000}-step.postgres.sql" }).Reverse()];

        public override Stream GetManifestResourceStream(string name) => new MemoryStream(Encoding.UTF8.GetBytes(texts[name[5] - '0']));
    }
}

using Npgsql;

namespace Ploinky.SoplangAgent.Tests.Storage;

public sealed class ReplicaTests
{
    [Fact]
    public async Task An_instance_that_was_frozen_while_its_standby_took_over_stops_when_it_wakes()
    {
        await using var postgres = await PostgresServer.StartAsync();
        var database = await postgres.CreateDatabaseAsync();
        (string, string)[] settings = [("ConnectionStrings__ploinky", database), ("PLOINKY_DRAIN_DELAY", "0")];
        await using var first = await Agent.StartAsync(settings);
        await first.Client.CallAsync("Workspace.insertCode", "d", "@t new Table n\n@rows := $t.data\n@count := $rows.length");
        await first.Client.CallAsync("Table.insert", "d", "t", new { n = 1 });
        await using var second = await Agent.StartAsync(settings);
        using var http = new HttpClient { BaseAddress = second.Service.Url };
        Assert.Equal("Standby", await http.GetStringAsync("/health"));

        // The database would end the silent session by itself, after 15 seconds.
        await TestProcess.SignalAsync(first.Service.Process.Id, "STOP");
        await using var server = NpgsqlDataSource.Create(database);
        await server.CreateCommand("SELECT pg_terminate_backend(pid) FROM pg_locks WHERE locktype = 'advisory'").ExecuteNonQueryAsync();
        await Eventually.Gives(() => http.GetStringAsync("/health"), health => health != "Standby", "the standby has taken over");
        await second.Client.CallAsync("Table.insert", "d", "t", new { n = 2 });

        await TestProcess.SignalAsync(first.Service.Process.Id, "CONT");
        Assert.Equal(1, await first.Service.Process.ExitCodeAsync());
        Assert.Contains("has taken over", first.Service.Process.Output);
        await second.Client.CallAsync("Workspace.buildAll");
        Assert.Equal("2", await second.Client.ValueAsync("d", "count"));
    }
}

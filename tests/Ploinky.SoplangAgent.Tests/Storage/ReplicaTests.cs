namespace Ploinky.SoplangAgent.Tests.Storage;

public sealed class ReplicaTests
{
    [Fact]
    public async Task Replicas_take_turns_and_see_each_others_changes()
    {
        await using var postgres = await PostgresServer.StartAsync();
        var store = ("ConnectionStrings__ploinky", await postgres.CreateDatabaseAsync());
        await using var first = await Agent.StartAsync(store);
        await using var second = await Agent.StartAsync(store);
        await first.Client.CallAsync("Workspace.insertCode", "d", "@t new Table n\n@rows := $t.data\n@count := $rows.length");
        var cursor = (long)(await first.Client.ToolAsync("watch_variables"))!["cursor"]!;

        var rows = await Task.WhenAll(Enumerable.Range(0, 20).Select(n =>
            (n % 2 == 0 ? first : second).Client.CallAsync("Table.insert", "d", "t", new { n })));
        await second.Client.CallAsync("Workspace.buildAll");

        Assert.Distinct(rows.Select(row => (string)row!["truid"]!));
        Assert.Equal("20", await first.Client.ValueAsync("d", "count"));
        Assert.True((bool)(await first.Client.ToolAsync("watch_variables", new { cursor }))!["truncated"]!);
    }
}

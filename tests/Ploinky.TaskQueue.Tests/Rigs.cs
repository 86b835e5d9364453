using Microsoft.Data.Sqlite;

namespace Ploinky.TaskQueue.Tests;

/// <summary>SQLite and the embedded bus.</summary>
public sealed class EmbeddedRig : Rig
{
    public override Task<string?> NewStoreAsync() => Task.FromResult<string?>(null);

    public override async Task BreakStoreAsync(Func<Task> meanwhile)
    {
        await using var intruder = new SqliteConnection($"Data Source={Workspace.Layout.StateFile("tasks.db")};Pooling=false");
        await intruder.OpenAsync();
        await using var held = await intruder.BeginTransactionAsync();
        await meanwhile();
    }

    protected override Task<Dictionary<string, string>> SettingsAsync() => Task.FromResult(new Dictionary<string, string>());
}

/// <summary>PostgreSQL and RabbitMQ.</summary>
public sealed class ServerRig : Rig
{
    private Task<PostgresServer>? _postgres;
    private Task<RabbitServer>? _rabbit;

    public Task<PostgresServer> PostgresAsync() => _postgres ??= PostgresServer.StartAsync();

    public Task<RabbitServer> RabbitAsync() => _rabbit ??= RabbitServer.StartAsync();

    public override async Task<string?> NewStoreAsync() => await (await PostgresAsync()).CreateDatabaseAsync();

    public override async Task BreakStoreAsync(Func<Task> meanwhile)
    {
        var postgres = await PostgresAsync();
        await postgres.CrashAsync();
        try
        {
            await meanwhile();
        }
        finally
        {
            await postgres.ResumeAsync();
        }
    }

    public override async ValueTask DisposeAsync()
    {
        await base.DisposeAsync();
        await (_postgres is { IsCompletedSuccessfully: true } ? (await _postgres).DisposeAsync() : default);
        await (_rabbit is { IsCompletedSuccessfully: true } ? (await _rabbit).DisposeAsync() : default);
    }

    protected override async Task<Dictionary<string, string>> SettingsAsync()
    {
        var rabbit = RabbitAsync();
        return new()
        {
            ["ConnectionStrings__ploinky"] = (await NewStoreAsync())!,
            ["ConnectionStrings__bus"] = (await rabbit).ConnectionString,
            ["PLOINKY_DRAIN_DELAY"] = "0",
        };
    }
}

[CollectionDefinition]
public sealed class Embedded : ICollectionFixture<EmbeddedRig>;

[CollectionDefinition]
public sealed class Servers : ICollectionFixture<ServerRig>;

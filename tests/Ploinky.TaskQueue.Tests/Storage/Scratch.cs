using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Time.Testing;
using Ploinky.Core.Network;
using Ploinky.ServiceDefaults.Storage;
using Ploinky.ServiceDefaults.Tasks;
using Ploinky.TaskQueue.Lifecycle;
using Ploinky.TaskQueue.Storage;

namespace Ploinky.TaskQueue.Tests.Storage;

/// <summary>A real, empty store under a clock that the test moves.</summary>
internal sealed class Scratch : IAsyncDisposable
{
    private readonly Database _database;

    private Scratch(string? postgres)
    {
        _database = new("tasks", Workspace.Layout, postgres);
        Writer = new(_database, Time, NullLogger<StoreWriter>.Instance, _ => { });
        (Reader, Commands, Leases) = (new(_database, Settings), new(Writer, Settings), new(Writer, Settings));
        History = new(Writer, Settings);
    }

    public static QueueSettings Settings { get; } =
        new(new("PENDING", 100, "tasks"), new("ATTEMPTS", 2, "attempts"), TimeSpan.FromSeconds(15), TimeSpan.FromDays(1), HistoryCalls: 2);

    public TestWorkspace Workspace { get; } = new();

    public FakeTimeProvider Time { get; } = new();

    public StoreWriter Writer { get; }

    public StoreReader Reader { get; }

    public TaskCommands Commands { get; }

    public Leases Leases { get; }

    public History History { get; }

    public static async Task<Scratch> OnAsync(Rig rig)
    {
        var scratch = new Scratch(await rig.NewStoreAsync());
        await scratch._database.MigrateAsync(typeof(StoreWriter).Assembly);
        return scratch;
    }

    public async Task<string> SubmitAsync(string agent = "a") =>
        (await Commands.SubmitAsync(new(agent, "tool", RawJson.EmptyObject), Callers.Anonymous)).Task!.Id;

    public Task<List<StoredTask>> AllAsync(string? agent = null) =>
        Reader.ListAsync(new(Callers.Admin) { Agent = agent }, null, 1000, CancellationToken.None);

    public async ValueTask DisposeAsync()
    {
        Writer.Dispose();
        await _database.DisposeAsync();
        Workspace.Dispose();
    }
}

using System.Data.Common;
using Ploinky.Core.Network;
using Ploinky.ServiceDefaults.Storage;
using Ploinky.TaskQueue.Lifecycle;

namespace Ploinky.TaskQueue.Storage;

/// <summary>Which tasks are wanted. Whatever else it says, a viewer who is not the admin gets only their own.</summary>
internal sealed record TaskFilter(string Viewer)
{
    public string? Id { get; init; }

    public string? Agent { get; init; }

    public string? Tool { get; init; }

    public string? Caller { get; init; }

    public TaskState? Status { get; init; }

    public TaskKind? Kind { get; init; }
}

/// <summary>Reads never wait for the writer.</summary>
internal sealed class StoreReader(Database database, QueueSettings settings)
{
    /// <summary>One task with its arguments and output.</summary>
    public async Task<TaskInfo?> FindAsync(TaskFilter filter, CancellationToken cancellation) => (await SelectAsync(
        $"SELECT {Rows.Head}, {Rows.Body} FROM tasks_heads LEFT JOIN tasks_bodies USING (seq)",
        Conditions(filter),
        "",
        row => Rows.WithBody(Rows.ReadHead(row).ToInfo(settings), row),
        cancellation)).SingleOrDefault();

    /// <summary>The newest tasks that were stored before the one numbered <paramref name="before"/>.</summary>
    public Task<List<StoredTask>> ListAsync(TaskFilter filter, long? before, int count, CancellationToken cancellation) =>
        HeadsAsync([.. Conditions(filter), ("seq <", before)], $"ORDER BY seq DESC LIMIT {count}", cancellation);

    /// <summary>The tasks whose latest change is in a range of revisions, in that order.</summary>
    public Task<List<StoredTask>> ChangedAsync(TaskFilter filter, long after, long upTo, int count, CancellationToken cancellation) =>
        HeadsAsync([.. Conditions(filter), ("revision >", after), ("revision <=", upTo)], $"ORDER BY revision LIMIT {count}", cancellation);

    public Task<List<TaskStep>> StepsAsync(string id, CancellationToken cancellation) => SelectAsync(
        "SELECT step, record FROM tasks_heads JOIN tasks_steps USING (seq)",
        [("id =", id)],
        "",
        row => new TaskStep(row.GetString(0), row.Json(1)!),
        cancellation);

    public async Task<long> RevisionAsync(CancellationToken cancellation) =>
        (await SelectAsync("SELECT revision FROM tasks_clock", [], "", row => row.GetInt64(0), cancellation))[0];

    private static (string Test, object? Value)[] Conditions(TaskFilter filter) =>
    [
        ("caller =", filter.Viewer == Callers.Admin ? null : filter.Viewer),
        ("caller =", filter.Caller),
        ("id =", filter.Id),
        ("agent =", filter.Agent),
        ("tool =", filter.Tool),
        ("status =", filter.Status),
        ("kind =", filter.Kind),
    ];

    private Task<List<StoredTask>> HeadsAsync((string, object?)[] conditions, string order, CancellationToken cancellation) =>
        SelectAsync($"SELECT {Rows.Head} FROM tasks_heads", conditions, order, Rows.ReadHead, cancellation);

    /// <param name="conditions">One with no value does not apply.</param>
    private async Task<List<T>> SelectAsync<T>(
        string select, (string Test, object? Value)[] conditions, string order, Func<DbDataReader, T> read, CancellationToken cancellation)
    {
        var given = conditions.Where(condition => condition.Value is not null).ToList();
        var where = string.Concat(given.Select((condition, at) => $" {(at == 0 ? "WHERE" : "AND")} {condition.Test} ${at + 1}"));
        try
        {
            await using var connection = await database.OpenAsync(cancellation);
            await using var command = connection.Command($"{select}{where} {order}").Bind([.. given.Select(condition => condition.Value)]);
            await using var reader = await command.ExecuteReaderAsync(cancellation);
            List<T> rows = [];
            while (await reader.ReadAsync(cancellation))
            {
                rows.Add(read(reader));
            }

            return rows;
        }
        catch (DbException e)
        {
            throw new StoreException(e);
        }
    }
}

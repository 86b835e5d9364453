using Ploinky.TaskQueue.Lifecycle;

namespace Ploinky.TaskQueue.Storage;

/// <summary>The store while this replica alone may write to it, so that reading a task and then changing it is safe.</summary>
internal sealed class Transaction(Statements sql, long revision, long now)
{
    private const string Select = $"SELECT {Rows.Head} FROM tasks_heads";

    private readonly long _firstRevision = revision;
    private readonly Dictionary<string, long> _backlogChanges = [];
    private long _revision = revision;
    private Dictionary<string, long>? _backlogs;

    public long Now => now;

    public List<TaskChange> Changes { get; } = [];

    /// <summary>
    /// How many calls one statement takes. SQLite works on this thread, which gives way between statements: the scheduler would
    /// otherwise keep replies waiting behind it for milliseconds.
    /// </summary>
    private int Slice => sql.AreSqlite ? 50 : 1000;

    /// <summary>A number that no other call returns, and that is higher than all before it.</summary>
    public long Next() => ++_revision;

    public StoredTask? Find(string id) => sql.Query($"{Select} WHERE id = $1", Rows.ReadHead, id).SingleOrDefault();

    public StoredTask? FindByKey(string caller, string key) =>
        sql.Query($"{Select} WHERE idempotency_key = $1 AND caller = $2", Rows.ReadHead, key, caller).SingleOrDefault();

    public RawJson ParamsOf(StoredTask task) =>
        sql.Query("SELECT params FROM tasks_bodies WHERE seq = $1", row => row.Json(0)!, task.Seq)[0];

    /// <summary>The tasks at the front of an agent's queue.</summary>
    public List<StoredTask> Waiting(string agent, int count) =>
        sql.Query(
            $"{Select} WHERE status = 'pending' AND agent = $1 AND lease IS NULL ORDER BY place LIMIT $2", Rows.ReadHead, agent, count);

    public List<StoredTask> Leased() => sql.Query($"{Select} WHERE lease IS NOT NULL", Rows.ReadHead);

    public int LeasedOf(string agent) =>
        sql.Query("SELECT count(*) FROM tasks_heads WHERE lease IS NOT NULL AND agent = $1", row => (int)row.GetInt64(0), agent)[0];

    public long HeldOf(string agent) =>
        sql.Query("SELECT count(*) FROM tasks_heads WHERE status = 'held' AND agent = $1", row => row.GetInt64(0), agent)[0];

    public List<StoredTask> HeldSinceBefore(long time, int count) =>
        sql.Query($"{Select} WHERE status = 'held' AND updated_at < $1 LIMIT $2", Rows.ReadHead, time, count);

    public long PendingOf(string agent) => Backlogs().GetValueOrDefault(agent) + _backlogChanges.GetValueOrDefault(agent);

    public List<string> AgentsWithPending() => [.. Backlogs().Keys.Union(_backlogChanges.Keys).Where(agent => PendingOf(agent) > 0)];

    /// <summary>Stores a task at the back of its queue. Null if one with its id is there already.</summary>
    public StoredTask? Add(StoredTask task, RawJson? parameters, RawJson? result = null)
    {
        var number = Next();
        task = task with { Seq = number, Place = number, Revision = number };
        const string Insert = $"""
            INSERT INTO tasks_heads ({Rows.Head})
            VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15, $16, $17, $18, $19, $20, $21, $22, $23)
            ON CONFLICT (id) DO NOTHING
            """;
        if (sql.Execute(Insert, Rows.HeadOf(task)) == 0)
        {
            return null;
        }

        sql.Execute("INSERT INTO tasks_bodies (seq, params, result) VALUES ($1, $2, $3)", task.Seq, parameters, result);
        return Note(before: null, task);
    }

    /// <summary>Adds to the history, leaving out what is there already. Watchers need to hear only that there is something new.</summary>
    public int AddCalls(IReadOnlyList<EndedCall> calls)
    {
        var added = 0;
        foreach (var slice in calls.Chunk(Slice))
        {
            added += CallRows.Insert(sql, slice, firstNumber: _revision + 1);
            _revision += slice.Length;
            Thread.Yield();
        }

        Changes.AddRange(calls.TakeLast(1).Select(last => new TaskChange(last.Call.Id, last.Call.Agent, last.Status)));
        return added;
    }

    public StoredTask Replace(StoredTask before, StoredTask after)
    {
        after = after with { Revision = Next(), UpdatedAt = now, EndedAt = after.HasEnded ? before.EndedAt ?? now : null };
        sql.Execute(
            $"UPDATE tasks_heads SET ({Rows.Changing}) = ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14) WHERE seq = $15",
            [.. Rows.ChangingOf(after), after.Seq]);
        return Note(before, after);
    }

    public void SetOutput(StoredTask task, Outcome? outcome) => sql.Execute(
        "UPDATE tasks_bodies SET result = $1, rpc_error = $2, stdout = $3, stderr = $4 WHERE seq = $5",
        outcome?.Result, outcome?.RpcError, outcome?.Stdout, outcome?.Stderr, task.Seq);

    /// <summary>The first record of a step stands, since later steps may have used it.</summary>
    public int KeepStep(string id, TaskStep step) => sql.Execute(
        "INSERT INTO tasks_steps SELECT seq, $2, $3 FROM tasks_heads WHERE id = $1 ON CONFLICT DO NOTHING", id, step.Key, step.Record);

    /// <summary>Not a change that anybody is told of.</summary>
    public void Renew(StoredTask task, long until) =>
        sql.Execute("UPDATE tasks_heads SET lease_until = $1 WHERE seq = $2", until, task.Seq);

    public int DeleteEndedBefore(long time, int count) => sql.Execute(
        "DELETE FROM tasks_heads WHERE seq IN (SELECT seq FROM tasks_heads WHERE ended_at < $1 AND lease IS NULL LIMIT $2)", time, count);

    /// <summary>The number of the newest call that is not among the <paramref name="newest"/>, or 0 if there is none.</summary>
    public long CallBeyond(long newest) => sql.Query(
        "SELECT seq FROM tasks_heads WHERE kind = 'call' ORDER BY seq DESC LIMIT 1 OFFSET $1", row => row.GetInt64(0), newest)
        .SingleOrDefault();

    /// <summary>Deletes about <paramref name="count"/> of them, and fewer only if no more are left.</summary>
    public int DeleteCallsUpTo(long seq, int count)
    {
        const string Delete =
            "DELETE FROM tasks_heads WHERE seq IN (SELECT seq FROM tasks_heads WHERE kind = 'call' AND seq <= $1 ORDER BY seq LIMIT $2)";
        var deleted = 0;
        for (var last = Slice; last == Slice && deleted < count; Thread.Yield())
        {
            deleted += last = sql.Execute(Delete, seq, Slice);
        }

        return deleted;
    }

    public void Commit()
    {
        foreach (var (agent, change) in _backlogChanges.Where(backlog => backlog.Value != 0))
        {
            sql.Execute(
                "INSERT INTO tasks_backlog VALUES ($1, $2) ON CONFLICT (agent) DO UPDATE SET pending = tasks_backlog.pending + $2",
                agent, change);
        }

        if (_revision != _firstRevision)
        {
            sql.Execute("UPDATE tasks_clock SET revision = $1", _revision);
        }

        sql.Execute("COMMIT");
    }

    private Dictionary<string, long> Backlogs() => _backlogs ??=
        sql.Query("SELECT agent, pending FROM tasks_backlog WHERE pending > 0", row => (row.GetString(0), row.GetInt64(1))).ToDictionary();

    private StoredTask Note(StoredTask? before, StoredTask after)
    {
        var change = (after.Status == TaskState.Pending ? 1 : 0) - (before?.Status == TaskState.Pending ? 1 : 0);
        _backlogChanges[after.Agent] = _backlogChanges.GetValueOrDefault(after.Agent) + change;
        Changes.Add(new(after.Id, after.Agent, after.Status));
        return after;
    }
}

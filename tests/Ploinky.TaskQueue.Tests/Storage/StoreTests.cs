using CsCheck;
using Ploinky.Core.Events;
using Ploinky.Core.Network;
using Ploinky.Core.Workloads;
using Ploinky.ServiceDefaults.Tasks;
using Ploinky.TaskQueue.Lifecycle;
using Ploinky.TaskQueue.Storage;
using Ploinky.TaskQueue.Upkeep;

namespace Ploinky.TaskQueue.Tests.Storage;

public abstract class StoreTests(Rig rig)
{
    private static readonly HashSet<long> Nothing = [];

    [Fact]
    public async Task A_lease_keeps_other_workers_out_until_it_lapses_and_then_its_old_holder_can_change_nothing()
    {
        await using var store = await Scratch.OnAsync(rig);
        await store.SubmitAsync();
        var first = Assert.Single(await store.Leases.ClaimAsync("one", _ => 5));
        async Task<List<Claim>> OtherTriesAsync(double leases)
        {
            store.Time.Advance(Scratch.Settings.Lease * leases);
            await store.Leases.BeatAsync("two", Nothing);
            return await store.Leases.ClaimAsync("two", _ => 5);
        }

        Assert.Empty(await OtherTriesAsync(0.9));
        Assert.Empty(await store.Leases.BeatAsync("one", new HashSet<long> { first.Lease }));
        Assert.Empty(await OtherTriesAsync(0.9));
        var second = Assert.Single(await OtherTriesAsync(0.2));

        Assert.Equal([first.Lease], await store.Leases.BeatAsync("one", new HashSet<long> { first.Lease }));
        await store.Leases.EndAsync(first, new(Ending.Failed, "late"));
        await store.Leases.EndAsync(second, new(Ending.Completed));
        Assert.Equal([(TaskState.Completed, 2)], (await store.AllAsync()).Select(task => (task.Status, task.Attempts)));
    }

    [Fact]
    public async Task A_workflows_steps_are_kept_once_and_go_with_its_task()
    {
        await using var store = await Scratch.OnAsync(rig);
        var id = await store.SubmitAsync();
        await store.Writer.WriteAsync(transaction => transaction.KeepStep(id, new("a", new("1"))));
        await store.Writer.WriteAsync(transaction => transaction.KeepStep(id, new("a", new("2"))));
        Assert.Equal([new("a", new("1"))], await store.Reader.StepsAsync(id, default));

        await store.Commands.CancelAsync(id, Callers.Admin);
        Assert.Equal(1, await store.Writer.WriteAsync(transaction => transaction.DeleteEndedBefore(long.MaxValue, 10)));
        Assert.Empty(await store.Reader.StepsAsync(id, default));
    }

    [Fact]
    public async Task Ended_tasks_and_surplus_calls_expire_and_waiting_tasks_do_not()
    {
        await using var store = await Scratch.OnAsync(rig);
        var (ended, waiting, orphan) = (await store.SubmitAsync(), await store.SubmitAsync(), await store.SubmitAsync("gone"));
        await store.Commands.CancelAsync(ended, Callers.Admin);
        var now = store.Time.GetUtcNow().ToUnixTimeMilliseconds();
        await store.History.AddAsync(
            [.. ((string[])["c1", "c2", "c3", "c3"]).Select(id => new CallRecord(id, "a", "t", "x", now, now))]);
        async Task<List<StoredTask>> AfterAsync(TimeSpan time)
        {
            store.Time.Advance(time);
            await new Expiry(store.Writer, store.History, Scratch.Settings)
                .RunAsync(new([new("a", WorkloadKind.Tools, WorkloadState.Stopped)], null), default);
            return await store.AllAsync();
        }

        Assert.Equal(["c3", "c2", orphan, waiting, ended], (await AfterAsync(Scratch.Settings.Retention)).Select(task => task.Id));
        Assert.Equal(
            [(orphan, TaskState.Failed), (waiting, TaskState.Pending)],
            (await AfterAsync(TimeSpan.FromSeconds(1))).Select(task => (task.Id, task.Status)));
    }

    [Fact]
    public async Task A_call_in_the_history_keeps_its_text_and_its_ending_and_is_not_changed_by_being_sent_again()
    {
        await using var store = await Scratch.OnAsync(rig);
        const string Odd = "'); --\"\\u0000 $1 é😀\n";
        const long Start = 1_800_000_000_000;
        RawJson parameters = new("""{"arguments": {"a": "\ud800\u0000", "a": 1.50}}""");
        RawJson failure = new("""{"isError":true,"content":[{"text":"no\u0000"}]}""");
        List<CallRecord> calls =
        [
            new("whole", Odd, Odd, Odd, Start, Start + 5, parameters, failure),
            new("123", "null", "true", "[1]", Start, Start),
            new("left", "a", "t", "x", Start, Start, Error: "Gone.", Cancelled: true),
        ];

        await store.History.AddAsync(calls);
        await store.History.AddAsync([calls[1] with { Tool = "other", Result = failure }]);

        Assert.Equal(
            [
                ("left", "a", "t", "x", TaskState.Cancelled, "Gone."),
                ("123", "null", "true", "[1]", TaskState.Completed, null),
                ("whole", Odd, Odd, Odd, TaskState.Failed, "no\uFFFD"),
            ],
            (await store.AllAsync()).Select(call => (call.Id, call.Agent, call.Tool, call.Caller, call.Status, call.Error)));
        var whole = (await store.Reader.FindAsync(new(Callers.Admin) { Id = "whole" }, default))!;
        Assert.Equal((parameters["arguments"], failure, TaskKind.Call), (whole.Arguments, whole.Result, whole.Kind));
        Assert.Equal((Start, Start + 5), (whole.CreatedAt.ToUnixTimeMilliseconds(), whole.UpdatedAt.ToUnixTimeMilliseconds()));
        Assert.Null((await store.Reader.FindAsync(new(Callers.Admin) { Id = "123" }, default))!.Result);
    }

    [Fact]
    public async Task A_flood_of_calls_is_cut_to_the_newest_as_it_comes_and_pushes_out_no_task()
    {
        await using var store = await Scratch.OnAsync(rig);
        var task = await store.SubmitAsync();

        await store.History.AddAsync([.. Enumerable.Range(1, 2500).Select(n => new CallRecord($"c{n}", "a", "t", "x", n, n))]);

        Assert.Equal(["c2500", "c2499", task], (await store.AllAsync()).Select(one => one.Id));
    }

    [Fact]
    public async Task A_change_that_fails_leaves_nothing_and_takes_no_other_with_it()
    {
        await using var store = await Scratch.OnAsync(rig);
        using var queued = new ManualResetEventSlim();
        var blocking = store.Writer.WriteAsync(_ => queued.Wait(Eventually.Deadline));
        var before = store.SubmitAsync();
        var bad = store.Writer.WriteAsync(t => (t.Add(new("half", "a", "t", "x"), null), t.Add(new("bad", null!, "t", "x"), null)));
        var after = store.SubmitAsync();
        queued.Set();

        await Assert.ThrowsAsync<StoreException>(() => bad);
        Assert.True(await blocking);
        Assert.Equal([await after, await before], (await store.AllAsync()).Select(task => task.Id));
    }

    [Fact]
    public async Task Whatever_workers_and_callers_do_the_limits_and_the_order_hold_and_every_task_ends()
    {
        await using var store = await Scratch.OnAsync(rig);
        var agents = 0;
        Gen.Select(Gen.Int[0, 9], Gen.Int[0, 99]).Array[25].Check(
            12, steps => PlayAsync(store, $"agent{Interlocked.Increment(ref agents)}", steps).GetAwaiter().GetResult());
    }

    private static async Task PlayAsync(Scratch store, string agent, (int Kind, int Pick)[] steps)
    {
        const int Slots = 2;
        var endings = Enum.GetValues<Ending>();
        List<Claim> claims = [];
        List<string> ids = [await store.SubmitAsync(agent)];
        async Task<int> ClaimAsync(string worker)
        {
            var waiting = (await store.AllAsync(agent))
                .Where(task => task is { Status: TaskState.Pending, Lease: null }).OrderBy(t => t.Place);
            var taken = await store.Leases.ClaimAsync(worker, name => name == agent ? Slots : 0);
            Assert.Equal(waiting.Take(taken.Count).Select(task => task.Id), taken.Select(claim => claim.Task.Id));
            claims.AddRange(taken);
            return taken.Count;
        }

        foreach (var (kind, pick) in steps)
        {
            var worker = $"{agent}-{pick % 2}";
            ids.AddRange(kind < 2 ? [await store.SubmitAsync(agent)] : []);
            await (kind switch
            {
                2 or 3 => ClaimAsync(worker),
                4 or 5 when claims.Count > 0 =>
                    store.Leases.EndAsync(claims[^(1 + (pick % Math.Min(claims.Count, 3)))], new(endings[pick % endings.Length], "x")),
                6 => store.Commands.CancelAsync(ids[pick % ids.Count], Callers.Anonymous),
                7 => store.Commands.RetryAsync(ids[pick % ids.Count], Callers.Anonymous),
                8 => store.Leases.BeatAsync(worker, Nothing),
                9 => store.Writer.DecideAsync(ids[pick % ids.Count], new(IsApproved: pick % 3 > 0)),
                _ => Task.CompletedTask,
            });

            var tasks = await store.AllAsync(agent);
            Assert.InRange(tasks.Count(task => task.Lease is not null), 0, Slots);
            Assert.Equal(tasks.Count(task => task.Status == TaskState.Pending), await store.Writer.WriteAsync(t => t.PendingOf(agent)));
            Assert.All(tasks, task => Assert.InRange(task.Attempts, 0, Scratch.Settings.Attempts.Value));
            Assert.All(tasks, task => Assert.Equal(task.HasEnded, task.EndedAt is not null));
        }

        await Task.WhenAll(ids.Select(id => store.Writer.DecideAsync(id, new(IsApproved: true))));
        do
        {
            await Task.WhenAll(claims.Select(claim => store.Leases.EndAsync(claim, new(Ending.Completed))));
            claims.Clear();
        }
        while (await ClaimAsync(agent) > 0);

        Assert.Equal(ids, (await store.AllAsync(agent)).Where(task => task.HasEnded).Select(task => task.Id).Reverse());
    }

    [Collection(typeof(Embedded))]
    public sealed class OnSqlite(EmbeddedRig rig) : StoreTests(rig);

    [Collection(typeof(Servers))]
    public sealed class OnPostgres(ServerRig rig) : StoreTests(rig);
}

using Ploinky.TaskQueue.Storage;

namespace Ploinky.TaskQueue.Lifecycle;

/// <param name="Error">Why it did not complete, from its result if it has one.</param>
internal readonly record struct EndedCall(CallRecord Call, string? Error)
{
    public TaskState Status => Call.Cancelled ? TaskState.Cancelled : Error is null ? TaskState.Completed : TaskState.Failed;

    public static EndedCall Of(CallRecord call)
    {
        using var result = call.Result?.Parse();
        var error = result is not null ? Outcome.OfResult(result.RootElement).Error
            : call.Error is null ? null
            : Outcome.Shorten(call.Error);
        return new(call, error);
    }
}

/// <summary>The newest ordinary calls. However fast they come, it holds at most half as many again as it should.</summary>
internal sealed class History(StoreWriter store, QueueSettings settings)
{
    private const int Step = 1000;

    private readonly long _slack = Math.Max(Step, settings.HistoryCalls / 2);
    private long _sinceTrim;

    /// <summary>A call that is sent again is kept once.</summary>
    public async Task AddAsync(List<CallRecord> calls)
    {
        var ended = calls.ConvertAll(EndedCall.Of);
        var added = await store.WriteAsync(transaction => transaction.AddCalls(ended));
        if (Interlocked.Add(ref _sinceTrim, added) >= _slack)
        {
            await TrimAsync();
        }
    }

    public async Task TrimAsync()
    {
        Interlocked.Exchange(ref _sinceTrim, 0);
        var last = await store.WriteAsync(transaction => transaction.CallBeyond(settings.HistoryCalls));
        while (last > 0 && await store.WriteAsync(transaction => transaction.DeleteCallsUpTo(last, Step)) >= Step)
        {
        }
    }
}

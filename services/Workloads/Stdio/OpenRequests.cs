namespace Ploinky.Workloads.Stdio;

/// <summary>What a <see cref="SharedCopy"/> is working on. It is used under that one's lock.</summary>
internal sealed class OpenRequests(TimeProvider time)
{
    /// <summary>How long a server may go on working on a cancelled call. What it says meanwhile must not be taken for another's.</summary>
    private static readonly TimeSpan Aftermath = TimeSpan.FromSeconds(10);

    private readonly Dictionary<long, string> _methods = [];
    private readonly Queue<(long Id, long At)> _abandoned = new();

    public void Add(long id, string method) => _methods[id] = method;

    public void Remove(long id) => _methods.Remove(id);

    public void Abandon(long id)
    {
        ForgetAbandoned();
        _abandoned.Enqueue((id, time.GetTimestamp()));
    }

    /// <returns>Those that the server should be told to give up.</returns>
    public List<long> AbandonAllOf(Seat seat)
    {
        var open = _methods.Where(request => Seat.NumberOf(request.Key) == seat.Number).ToList();
        open.ForEach(request => Abandon(request.Key));
        return [.. open.Where(request => request.Value is not ("initialize" or "server/discover")).Select(request => request.Key)];
    }

    /// <summary>A log message or a question does not say which call it is about. That is known only while one Router is calling.</summary>
    public long? SoleSeat()
    {
        ForgetAbandoned();
        var seats = _methods.Where(request => request.Value is "tools/call" or "prompts/get" or "resources/read" or "tasks/result")
            .Select(request => Seat.NumberOf(request.Key)).Distinct().Take(2).ToList();
        return seats is [var only] ? only : null;
    }

    private void ForgetAbandoned()
    {
        while (_abandoned.TryPeek(out var oldest) && time.GetElapsedTime(oldest.At) > Aftermath)
        {
            _methods.Remove(_abandoned.Dequeue().Id);
        }
    }
}

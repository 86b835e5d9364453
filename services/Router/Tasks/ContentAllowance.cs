namespace Ploinky.Router.Tasks;

/// <summary>How much of calls' arguments and results the history keeps, so that it never becomes a copy of the traffic.</summary>
internal sealed class ContentAllowance(TimeProvider time)
{
    public const int BytesAMessage = 8 * 1024;
    public const int BytesASecond = 256 * 1024;

    private readonly Lock _gate = new();
    private long _second;
    private int _spent;

    public bool TryTake(int bytes)
    {
        var second = time.GetTimestamp() / time.TimestampFrequency;
        lock (_gate)
        {
            (_second, _spent) = (second, second == _second ? _spent : 0);
            var fits = bytes <= Math.Min(BytesAMessage, BytesASecond - _spent);
            _spent += fits ? bytes : 0;
            return fits;
        }
    }
}

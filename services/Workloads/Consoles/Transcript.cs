using System.Text.Json;
using System.Text.Json.Nodes;

namespace Ploinky.Workloads.Consoles;

/// <summary>One event, as it is sent. <paramref name="At"/> is where the next one starts.</summary>
internal sealed record Entry(long From, long At, byte[] Json);

/// <summary>
/// A console's latest events. Each has a position that grows by its size, so one number says what a page has seen and how far behind it is.
/// </summary>
internal sealed class Transcript(long capacity)
{
    private readonly LinkedList<Entry> _entries = [];
    private long _end;

    public long End => Volatile.Read(ref _end);

    /// <summary>Numbers the event in its member <c>at</c>, and forgets the oldest ones that no longer fit.</summary>
    public void Add(JsonObject happening)
    {
        var size = happening.ToJsonString(ConsoleJson.Options).Length;
        lock (_entries)
        {
            happening["at"] = _end + size;
            _entries.AddLast(new Entry(_end, _end + size, JsonSerializer.SerializeToUtf8Bytes(happening, ConsoleJson.Options)));
            Volatile.Write(ref _end, _end + size);
            while (_entries.Count > 1 && _end - _entries.First!.Value.From > capacity)
            {
                _entries.RemoveFirst();
            }
        }
    }

    /// <summary>
    /// The events that follow a position, until they fill <paramref name="room"/>. The first starts later if some are lost.
    /// </summary>
    public List<Entry> After(long position, long room)
    {
        lock (_entries)
        {
            // From the end, since a page that keeps up wants only the last.
            LinkedListNode<Entry>? first = null;
            for (var node = _entries.Last; node?.Value.At > position; node = node.Previous)
            {
                first = node;
            }

            List<Entry> found = [];
            for (var node = first; node is not null && node.Value.From - first!.Value.From < room; node = node.Next)
            {
                found.Add(node.Value);
            }

            return found;
        }
    }
}

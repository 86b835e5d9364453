using Jint;
using Ploinky.Core.Configuration;

namespace Ploinky.Soplang.JavaScript;

/// <summary>
/// Estimates, from above, the memory that a script holds. Jint's own limit counts every allocation, and so stops a plain loop
/// over a million numbers. Here an allocation counts only if it survives a collection of the young generations.
/// </summary>
internal sealed class ScriptMemory(Limit limit) : Constraint
{
    private const int Weighings = 8;

    private long? _mark;
    private long _held;
    private (long Bytes, int FullCollections)? _heap;

    public void Start() => (_mark, _held, _heap) = (GC.GetAllocatedBytesForCurrentThread(), 0, null);

    public void Stop() => _mark = null;

    /// <summary>Leaves out what the host allocated on the script's thread.</summary>
    public void Forgive(long bytes) => _mark += bytes;

    public override void Check()
    {
        if (GC.GetAllocatedBytesForCurrentThread() - _mark is { } fresh && fresh > limit.Value / Weighings)
        {
            Weigh(fresh);
        }
    }

    /// <summary>Jint resets at every entry into the engine, and one script makes several.</summary>
    public override void Reset()
    {
    }

    private void Weigh(long fresh)
    {
        GC.Collect(generation: 1);
        var heap = (Bytes: GC.GetTotalMemory(forceFullCollection: false), FullCollections: GC.CollectionCount(2));

        // A full collection frees others' garbage too, which would hide what this script kept.
        var kept = _heap is { } last && last.FullCollections == heap.FullCollections ? Math.Min(fresh, heap.Bytes - last.Bytes) : fresh;
        (_mark, _held, _heap) = (GC.GetAllocatedBytesForCurrentThread(), Math.Max(0, _held + kept), heap);
        if (_held > limit.Value)
        {
            throw new InsufficientMemoryException();
        }
    }
}

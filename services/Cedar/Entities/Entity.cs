using Ploinky.Cedar.Values;

namespace Ploinky.Cedar.Entities;

public sealed record Entity(EntityUid Uid, IAttributes Attributes, IReadOnlyList<EntityUid> Parents)
{
    public Entity(EntityUid uid)
        : this(uid, RecordValue.Empty.Attributes, [])
    {
    }

    public IAttributes Tags { get; init; } = RecordValue.Empty.Attributes;

    /// <summary>Whether <paramref name="goal"/> is one of <paramref name="from"/> or of their ancestors.</summary>
    internal static bool Reaches(IEnumerable<EntityUid> from, EntityUid goal, Func<EntityUid, Entity?> find)
    {
        HashSet<EntityUid> seen = [];
        for (Stack<EntityUid> open = new(from); open.TryPop(out var next);)
        {
            if (next == goal)
            {
                return true;
            }

            foreach (var parent in (find(next)?.Parents ?? []).Where(seen.Add))
            {
                open.Push(parent);
            }
        }

        return false;
    }
}

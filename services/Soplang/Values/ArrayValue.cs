using System.Globalization;

namespace Ploinky.Soplang.Values;

public sealed record ArrayValue : Value
{
    private readonly Value[] _items;

    /// <summary>An item without a value becomes null, as in JSON.</summary>
    public ArrayValue(IEnumerable<Value> items)
    {
        _items = [.. items];
        foreach (ref var item in _items.AsSpan())
        {
            item = item.IsNone ? Null : item;
            Size += item.Size + 1;
            Depth = Math.Max(Depth, item.Depth + 1);
        }
    }

    public IReadOnlyList<Value> Items => _items;

    internal override long Size { get; } = 2;

    internal override int Depth { get; } = 1;

    public override Value this[string member] =>
        member == "length" ? _items.Length
        : int.TryParse(member, NumberStyles.None, CultureInfo.InvariantCulture, out var index) && index < _items.Length ? _items[index]
        : None;

    /// <summary>The items of an array, and none for any other value.</summary>
    public static IReadOnlyList<Value> ItemsOf(Value value) => value is ArrayValue array ? array.Items : [];

    public bool Equals(ArrayValue? other) => ReferenceEquals(this, other) || (other is not null && _items.SequenceEqual(other._items));

    public override int GetHashCode() => _items.Length;
}

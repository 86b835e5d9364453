namespace Ploinky.Soplang.Values;

/// <summary>Members keep their order, which plays no part in equality.</summary>
public sealed record ObjectValue : Value
{
    private const string TypeMember = "__type";

    private readonly OrderedDictionary<string, Value> _members = [];

    /// <summary>A later member replaces an earlier one of that name. One without a value is left out, as in JSON.</summary>
    public ObjectValue(params IEnumerable<(string Name, Value Value)> members)
    {
        foreach (var (name, value) in members)
        {
            if (value.IsNone)
            {
                _members.Remove(name);
            }
            else
            {
                _members[name] = value;
            }
        }

        foreach (var (name, value) in _members)
        {
            Size += name.Length + value.Size + 4;
            Depth = Math.Max(Depth, value.Depth + 1);
        }
    }

    public IEnumerable<(string Name, Value Value)> Members => _members.Select(member => (member.Key, member.Value));

    internal override long Size { get; } = 2;

    internal override int Depth { get; } = 1;

    public override Value this[string member] => _members.GetValueOrDefault(member, None);

    /// <summary>The type's name if the value is a typed object, such as a Table.</summary>
    public static string? TypeOf(Value value) => (value[TypeMember] as TextValue)?.Text;

    public bool Equals(ObjectValue? other) =>
        ReferenceEquals(this, other)
        || (other?._members.Count == _members.Count && _members.All(member => member.Value.Equals(other[member.Key])));

    public override int GetHashCode() => _members.Count;

    internal static ObjectValue Typed(string type, params IEnumerable<(string, Value)> members) => new([(TypeMember, type), .. members]);

    internal ObjectValue With(string name, Value value) => new([.. Members, (name, value)]);
}

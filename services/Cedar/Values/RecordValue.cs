namespace Ploinky.Cedar.Values;

/// <summary>Named values: a record, a context or an entity's attributes.</summary>
public sealed record RecordValue(IAttributes Attributes) : CedarValue
{
    public static RecordValue Empty { get; } = Of([]);

    internal override string Kind => "a record";

    public static RecordValue Of(IEnumerable<KeyValuePair<string, CedarValue>> members) => new(new Members(new(members)));

    public bool Equals(RecordValue? other) => other is not null
        && Attributes.Names.Count() == other.Attributes.Names.Count()
        && Attributes.Names.All(name => Attributes.Find(name) == other.Attributes.Find(name));

    public override int GetHashCode() =>
        Attributes.Names.Aggregate(0, (hash, name) => hash ^ HashCode.Combine(name, Attributes.Find(name)));

    private sealed class Members(Dictionary<string, CedarValue> members) : IAttributes
    {
        public IEnumerable<string> Names => members.Keys;

        public CedarValue? Find(string name) => members.GetValueOrDefault(name);
    }
}

/// <summary>Lets a host work out only the attributes that a policy reads.</summary>
public interface IAttributes
{
    /// <summary>Each name once.</summary>
    IEnumerable<string> Names { get; }

    CedarValue? Find(string name);
}

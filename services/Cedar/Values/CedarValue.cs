namespace Ploinky.Cedar.Values;

/// <summary>A value of the Cedar language. Values are immutable, and equal when Cedar's <c>==</c> says so.</summary>
public abstract record CedarValue
{
    private protected CedarValue()
    {
    }

    public static CedarValue True { get; } = new BoolValue(true);

    public static CedarValue False { get; } = new BoolValue(false);

    /// <summary>For an attribute of which neither the value nor the presence is known yet. What depends on it is undecided.</summary>
    public static CedarValue Unknown { get; } = new NoValue(Error: null);

    public static CedarValue Of(bool value) => value ? True : False;

    public static CedarValue Of(long value) => new LongValue(value);

    public static CedarValue Of(string value) => new StringValue(value);

    /// <summary>A whole number or else a Cedar decimal. One that fits neither is <see cref="Invalid"/>, and never rounded.</summary>
    public static CedarValue Of(decimal value) =>
        decimal.IsInteger(value) && value is >= long.MinValue and <= long.MaxValue ? Of((long)value)
        : Extensions.DecimalValue.Parse(
            value.ToString("0.0###########################", System.Globalization.CultureInfo.InvariantCulture));

    public static CedarValue SetOf(IEnumerable<CedarValue> items) => new SetValue([.. items]);

    /// <summary>For an attribute that is there, but that Cedar cannot hold. A policy that reads it fails with this error.</summary>
    public static CedarValue Invalid(string error) => new NoValue(error);

    /// <summary>Its type, for a message.</summary>
    internal abstract string Kind { get; }
}

internal sealed record BoolValue(bool Value) : CedarValue
{
    internal override string Kind => "a boolean";
}

internal sealed record LongValue(long Value) : CedarValue
{
    internal override string Kind => "a whole number";

    public static CedarValue Checked(Int128 value) => Fits(value) ? Of((long)value) : NoValue.Overflow;

    public static bool Fits(Int128 value) => value >= long.MinValue && value <= long.MaxValue;
}

internal sealed record StringValue(string Value) : CedarValue
{
    internal override string Kind => "a string";
}

internal sealed record SetValue(HashSet<CedarValue> Items) : CedarValue
{
    internal override string Kind => "a set";

    public bool Equals(SetValue? other) => other is not null && Items.SetEquals(other.Items);

    public override int GetHashCode() => Items.Aggregate(0, (hash, item) => hash ^ item.GetHashCode());
}

/// <summary>An error or, with none, an unknown. It is a value because a missing attribute is too common to pay for an exception.</summary>
internal sealed record NoValue(string? Error) : CedarValue
{
    public static NoValue Overflow { get; } = new("The result does not fit in 64 bits.");

    internal override string Kind => "no value";
}

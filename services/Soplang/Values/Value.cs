using System.Text.Json.Serialization;
using Jint.Native;

namespace Ploinky.Soplang.Values;

/// <summary>What a variable holds: a JSON value or none at all. Values are immutable and compare by content.</summary>
[JsonConverter(typeof(ValueConverter))]
public abstract record Value
{
    private protected Value()
    {
    }

    /// <summary>No value: JavaScript's <c>undefined</c>.</summary>
    public static Value None { get; } = new Absent(IsNull: false);

    public static Value Null { get; } = new Absent(IsNull: true);

    public bool IsNone => ReferenceEquals(this, None);

    internal bool IsTruthy => this switch
    {
        Absent => false,
        BooleanValue boolean => boolean.IsTrue,
        NumberValue number => number.Number is not (0 or double.NaN),
        TextValue text => text.Text.Length > 0,
        _ => true,
    };

    /// <summary>Roughly the length of the JSON, known without writing it.</summary>
    internal virtual long Size => 8;

    internal virtual int Depth => 0;

    /// <summary>A member of an object, an array's item, or the length of an array or a text.</summary>
    public virtual Value this[string member] => None;

    public static implicit operator Value(string text) => new TextValue(text);

    public static implicit operator Value(double number) => new NumberValue(number);

    public static implicit operator Value(bool isTrue) => new BooleanValue(isTrue);

    /// <summary>The value as a word in a sentence: numbers as JavaScript writes them, structures as JSON, and nothing for none.</summary>
    public sealed override string ToString() => this switch
    {
        Absent => "",
        TextValue text => text.Text,
        NumberValue number => new JsNumber(number.Number).ToString(),
        _ => ValueJson.Write(this),
    };

    private sealed record Absent(bool IsNull) : Value;
}

public sealed record TextValue(string Text) : Value
{
    internal override long Size => Text.Length + 2;

    public override Value this[string member] => member == "length" ? Text.Length : None;
}

public sealed record NumberValue(double Number) : Value;

public sealed record BooleanValue(bool IsTrue) : Value;

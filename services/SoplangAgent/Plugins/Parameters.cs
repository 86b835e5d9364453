using Ploinky.Core;
using Ploinky.Soplang;
using Ploinky.Soplang.Values;

namespace Ploinky.SoplangAgent.Plugins;

/// <summary>A method's positional parameters, checked as they are read.</summary>
internal sealed class Parameters(IReadOnlyList<Value> values)
{
    public Value this[int index] => index < values.Count ? values[index] : Value.None;

    public IReadOnlyList<Value> From(int index) => [.. values.Skip(index)];

    public string Text(int index, string name) => OptionalText(index, name) ?? throw Wrong(index, name, "text");

    public string? OptionalText(int index, string name) =>
        IsAbsent(index) ? null : (this[index] as TextValue)?.Text ?? throw Wrong(index, name, "text");

    public int Number(int index, string name) => OptionalNumber(index, name) ?? throw Wrong(index, name, "a whole number");

    public int? OptionalNumber(int index, string name) =>
        IsAbsent(index) ? null : int.TryParse(this[index].ToString(), out var number) ? number : throw Wrong(index, name, "a whole number");

    public ObjectValue Object(int index, string name) => this[index] as ObjectValue ?? throw Wrong(index, name, "an object");

    public Value Required(int index, string name) => index < values.Count ? values[index] : throw Wrong(index, name, "given");

    /// <summary>The first two parameters, or a first of the form <c>document/name</c> alone.</summary>
    public VariableId Variable() =>
        Text(0, "docId") is var document && IsAbsent(1) && document.Contains('/')
            ? VariableId.Parse(document, "")
            : new(document, Text(1, "name"));

    private static PloinkyException Wrong(int index, string name, string kind) => new($"Parameter {index + 1}, {name}, must be {kind}.");

    private bool IsAbsent(int index) => this[index].IsNone || this[index] == Value.Null;
}

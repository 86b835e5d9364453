using System.Collections.Frozen;
using Ploinky.Soplang.Commands;
using Ploinky.Soplang.Graph;
using Ploinky.Soplang.Syntax;
using Ploinky.Soplang.Values;

namespace Ploinky.Soplang.Types;

/// <param name="self">The variable that holds the object.</param>
internal delegate Value Method(Call call, Variable self);

/// <param name="Create">Given the object of this type that the variable already holds, if it does.</param>
/// <param name="Mutators">The methods that change the object.</param>
internal sealed record ObjectType(
    string Name, Func<Call, ObjectValue?, Value> Create, Dictionary<string, Method> Methods, string[] Mutators);

/// <summary>The typed objects: <c>new Type</c> and <c>object.method</c>.</summary>
internal static class TypeCatalog
{
    private static readonly FrozenDictionary<string, ObjectType> Types =
        new[] { TableType.Type, SetType.Type, DocumentType.Type, FolderType.Type }.ToFrozenDictionary(type => type.Name);

    /// <summary>Editors expect Agent in this list, though only a host with chat rooms can create one.</summary>
    public static IReadOnlyList<string> Names { get; } = ["Document", "Table", "Agent", "Set", "Folder"];

    public static Value Create(Call call)
    {
        var (name, held) = (call[0].ToString(), call.Caller);
        return Types.TryGetValue(name, out var type)
            ? type.Create(call, held.Target is null && ObjectValue.TypeOf(held.Value) == name ? (ObjectValue)held.Value : null)
            : throw new SoplangException($"There is no type '{name}'. The types are {string.Join(", ", Types.Keys.Order())}.");
    }

    public static Value RunMethod(Call call, Variable self)
    {
        var definition = call.Caller.Definition!;
        if (self.Value.IsNone && definition.Guard != Guard.Never)
        {
            return Value.None;
        }

        var type = TypeOf(self.Value)
            ?? throw new NoValueException($"'{self.Id.Name}' holds no Table, Set, Document or Folder to run '{definition.Command}' on.");
        return type.Methods.TryGetValue(definition.Command, out var method)
            ? method(call, self)
            : throw new NoValueException($"A {type.Name} has no '{definition.Command}', only {string.Join(", ", type.Methods.Keys)}.");
    }

    /// <summary>The variable whose object a statement changes, if any.</summary>
    public static Variable? Mutates(Variable statement) =>
        statement.Definition is { Receiver: { } id, Command: var method }
        && Array.Find(statement.Inputs, input => input.Id == id)?.Resolve() is { } self
        && TypeOf(self.Value)?.Mutators.Contains(method) == true
            ? self
            : null;

    private static ObjectType? TypeOf(Value value) => Types.GetValueOrDefault(ObjectValue.TypeOf(value) ?? "");
}

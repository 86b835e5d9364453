using Ploinky.Soplang.Commands;
using Ploinky.Soplang.Compilation;
using Ploinky.Soplang.Graph;
using Ploinky.Soplang.Values;

namespace Ploinky.Soplang.Types;

/// <summary>An ordered list of variables, held by id.</summary>
internal static class SetType
{
    private const string Name = "Set";

    public static ObjectType Type { get; } = new(
        Name,
        (call, held) => held ?? Of(Named(call, from: 1)),
        new()
        {
            ["add"] = (call, self) => Save(call, self, Members(self.Value).Concat(Named(call, from: 0))),
            ["remove"] = (call, self) => Save(call, self, Members(self.Value).Where(id => !Named(call, from: 0).Contains(id))),
            ["export"] = (_, self) => string.Join(',', Members(self.Value)),
            ["first"] = (call, self) => MemberAt(call, self, 0),
            ["getAt"] = (call, self) => MemberAt(call, self, call.Index(0) ?? -1),
            ["rest"] = (_, self) => Of(Members(self.Value).Skip(1)),
            ["map"] = Map,
            ["filter"] = (call, self) => Of(Members(self.Value).Where(id => Passes(call, id))),
            ["reduce"] = (call, self) => Members(self.Value).Aggregate(Value.None, (total, id) => call.Invoke(0, id.ToString(), total)),
        },
        ["add", "remove"]);

    public static IEnumerable<VariableId> Members(Value set) =>
        ArrayValue.ItemsOf(set["vars"]).Select(id => VariableId.Parse(id.ToString(), ""));

    private static ObjectValue Of(IEnumerable<VariableId> members) =>
        ObjectValue.Typed(Name, ("vars", new ArrayValue(members.Select(id => (Value)id.ToString()))));

    private static IEnumerable<VariableId> Named(Call call, int from) =>
        Enumerable.Range(from, call.Arguments.Count - from).Select(call.Named);

    private static Value Save(Call call, Variable self, IEnumerable<VariableId> members)
    {
        call.Runtime.Changes.Mutate(self, Of(members));
        return Value.None;
    }

    private static Value MemberAt(Call call, Variable self, int index) =>
        ArrayValue.ItemsOf(self.Value["vars"]).ElementAtOrDefault(index) is { } id
            ? call.ReferTo(VariableId.Parse(id.ToString(), call.Document))
            : Value.None;

    private static bool Passes(Call call, VariableId member) =>
        call.Invoke(0, call.Runtime.Graph.Find(member)?.Value ?? Value.None)
            is not (BooleanValue { IsTrue: false } or TextValue { Text: "false" });

    /// <summary>One statement for each member, so that each result follows its own member.</summary>
    private static ObjectValue Map(Call call, Variable self)
    {
        if (call.Arguments.Count == 0)
        {
            throw new NoValueException("Write 'set.map macro', followed by any further arguments for the macro.");
        }

        var (prefix, statement) = (Macros.Reserve(call.Caller, call.Runtime), call.Caller.Definition!);
        var seen = new Dictionary<VariableId, int>();
        var calls = Members(self.Value).Select(member =>
        {
            // Named after the member, not its position, so that adding or removing one does not rerun the others.
            var name = $"{prefix}{Uri.EscapeDataString(member.ToString())}[{seen[member] = seen.GetValueOrDefault(member) + 1}]";
            var definition = new Definition(call[0].ToString(), [Argument.ValueOf(member), .. call.Written.Skip(1)])
            {
                CommandScopes = statement.CommandScopes,
                Place = statement.Place,
            };
            return (Id: new VariableId(call.Document, name), definition);
        }).ToList();
        Macros.Adopt(call, calls);
        return Of(calls.Select(result => result.Id));
    }
}

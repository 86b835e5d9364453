using Ploinky.Soplang.Commands;
using Ploinky.Soplang.Compilation;
using Ploinky.Soplang.Graph;
using Ploinky.Soplang.Values;

namespace Ploinky.Soplang.Types;

/// <summary>Rows with named columns, some of them computed. Each row has a <c>truid</c> by which it can be updated.</summary>
internal static class TableType
{
    public const string Name = "Table";

    private const string RowId = "truid";

    public static ObjectType Type { get; } = new(
        Name,
        (call, held) =>
            held ?? ObjectValue.Typed(Name, ("columnDescription", new ArrayValue(call.Arguments.Skip(1))), ("data", new ArrayValue([]))),
        new() { ["upsert"] = Upsert, ["exwipe"] = Exwipe },
        ["upsert", "exwipe"]);

    public static IEnumerable<Column> Columns(Value table) => ArrayValue.ItemsOf(table["columnDescription"]).Select(Column.Parse);

    public static List<Value> Rows(Variable table) => [.. ArrayValue.ItemsOf(table.Value["data"])];

    public static int IndexOf(List<Value> rows, Value id) => id.IsNone ? -1 : rows.FindIndex(row => row[RowId].Equals(id));

    public static void Save(Runtime runtime, Variable table, IEnumerable<Value> rows) =>
        runtime.Changes.Mutate(table, ((ObjectValue)table.Value).With("data", new ArrayValue(rows)));

    /// <summary>Updates the row that has the same <c>truid</c>, or else inserts one, by default at the end.</summary>
    public static Value Put(Runtime runtime, Variable table, List<Value> rows, Value given, int? position = null)
    {
        var index = IndexOf(rows, given[RowId]);
        var row = Complete(runtime, table, given, index < 0 ? Value.None : rows[index]);
        if (index < 0)
        {
            rows.Insert(position ?? rows.Count, row);
        }
        else
        {
            rows[index] = row;
        }

        return row;
    }

    private static Value Upsert(Call call, Variable self)
    {
        var rows = Rows(self);
        if (call.Arguments is [var other] && ObjectValue.TypeOf(other) == Name)
        {
            Merge(call.Runtime, self, rows, ArrayValue.ItemsOf(other["data"]));
            Save(call.Runtime, self, rows);
            return self.Value;
        }

        var given = call.Arguments is [ObjectValue cells]
            ? cells
            : new ObjectValue(Columns(self.Value).Select(c => c.Name).Zip(call.Arguments));
        var stored = Put(call.Runtime, self, rows, given);
        Save(call.Runtime, self, rows);
        return stored;
    }

    /// <summary>As <see cref="Put"/> for each row, without searching the table each time.</summary>
    private static void Merge(Runtime runtime, Variable table, List<Value> rows, IEnumerable<Value> given)
    {
        var places = rows.Index().DistinctBy(row => row.Item[RowId]).ToDictionary(row => row.Item[RowId], row => row.Index);
        foreach (var row in given)
        {
            if (!row[RowId].IsNone && places.TryGetValue(row[RowId], out var index))
            {
                rows[index] = Complete(runtime, table, row, rows[index]);
            }
            else
            {
                rows.Add(Complete(runtime, table, row, Value.None));
            }

            places.TryAdd(rows[^1][RowId], rows.Count - 1);
        }
    }

    private static ObjectValue Exwipe(Call call, Variable self)
    {
        var kept = Rows(self).FindAll(row => call.Invoke(0, row) is { IsTruthy: true } and not TextValue { Text: "false" });
        Save(call.Runtime, self, []);
        return ((ObjectValue)self.Value).With("data", new ArrayValue(kept));
    }

    private static ObjectValue Complete(Runtime runtime, Variable table, Value given, Value existing)
    {
        var columns = Columns(table.Value).ToList();
        var cells = new OrderedDictionary<string, Value>();
        foreach (var column in columns.Where(column => column.Command is null))
        {
            cells[column.Name] = given[column.Name].IsNone ? existing[column.Name] : given[column.Name];
        }

        cells[RowId] = given[RowId].IsTruthy ? given[RowId] : $"TRUID_{++runtime.Journal.Counters.Rows}";
        foreach (var column in columns.Where(column => column.Command is not null))
        {
            try
            {
                cells[column.Name] = runtime.Dispatcher.Invoke(
                    column.Command!, [.. column.Words.Select(w => cells.GetValueOrDefault(w, w))], table);
            }
            catch (NoValueException e)
            {
                runtime.Options.Log?.Invoke($"{table.Id}: column '{column.Name}' of row {cells[RowId]} has no value. {e.Message}");
            }
        }

        return new ObjectValue(cells.Select(cell => (cell.Key, cell.Value)));
    }

    /// <summary><c>name</c>, or <c>name: command words</c> for one that is computed.</summary>
    internal sealed record Column(string Name, string? Command, string[] Words)
    {
        public static Column Parse(Value description)
        {
            var parts = description.ToString().Split(':', 2, StringSplitOptions.TrimEntries);
            var formula = parts is [_, var text] ? text.Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries) : [];
            return formula is [var command, .. var words]
                ? new Column(parts[0], command == ":=" ? Definition.Assign : command, words)
                : new Column(parts[0], null, []);
        }
    }
}

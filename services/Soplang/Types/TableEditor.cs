using Ploinky.Soplang.Graph;
using Ploinky.Soplang.Values;

namespace Ploinky.Soplang.Types;

/// <summary>Changes a Table's rows from outside. Like setting a value, it does not build.</summary>
public sealed class TableEditor
{
    private readonly Runtime _runtime;
    private readonly Variable _table;

    internal TableEditor(Runtime runtime, Variable table)
    {
        runtime.Scheduler.Run(variable => variable == table);
        (_runtime, _table) = (runtime, table.Resolve());
        if (ObjectValue.TypeOf(_table.Value) != TableType.Name)
        {
            throw new SoplangException($"'{table.Id}' is not a Table.");
        }
    }

    /// <param name="position">From 0; by default the end.</param>
    /// <returns>The row with its <c>truid</c> and computed columns.</returns>
    public Value Insert(ObjectValue row, int? position = null)
    {
        var rows = TableType.Rows(_table);
        return position < 0 || position > rows.Count
            ? throw new SoplangException($"The position must be from 0 to {rows.Count}, not {position}.")
            : Put(rows, row.With("truid", Value.None), position);
    }

    /// <summary>Changes the given cells of the row that has the same <c>truid</c>.</summary>
    public Value Update(ObjectValue row)
    {
        var rows = TableType.Rows(_table);
        IndexOf(rows, row["truid"]);
        return Put(rows, row, position: null);
    }

    public void Delete(string truid)
    {
        var rows = TableType.Rows(_table);
        rows.RemoveAt(IndexOf(rows, truid));
        TableType.Save(_runtime, _table, rows);
    }

    private int IndexOf(List<Value> rows, Value truid) =>
        TableType.IndexOf(rows, truid) is var index and >= 0
            ? index
            : throw new SoplangException($"'{_table.Id}' has no row with truid '{truid}'.");

    private Value Put(List<Value> rows, Value row, int? position)
    {
        var stored = TableType.Put(_runtime, _table, rows, row, position);
        TableType.Save(_runtime, _table, rows);
        return stored;
    }
}

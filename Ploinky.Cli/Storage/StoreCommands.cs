using System.Reflection;
using System.Text.Json.Nodes;
using Ploinky.Cli.Commands;
using Ploinky.Cli.Terminal;
using Ploinky.Core;
using Ploinky.ServiceDefaults.Storage;

namespace Ploinky.Cli.Storage;

internal static class StoreCommands
{
    // Not an argument, since it holds a password.
    private const string Setting = "ConnectionStrings__ploinky";

    private static readonly (string Name, string Assembly)[] Stores =
        [("tasks", "Ploinky.TaskQueue"), ("soplang", "Ploinky.SoplangAgent"), ("registry", "Ploinky.Servers")];

    public static IReadOnlyList<Verb> Verbs =>
    [
        new Verb("store move", $"Copy the embedded data into the PostgreSQL of {Setting}, and verify it", MoveAsync)
            .Flag("--replace", "Delete what Ploinky's tables there hold already")
            .Example("store move"),
    ];

    private static async Task MoveAsync(Call call)
    {
        var postgres = call.Settings(Setting) is { } given && !string.IsNullOrWhiteSpace(given)
            ? given
            : throw new PloinkyException($"Set {Setting} to the database, as Host=host;Username=user;Password=…;Database=name.");

        call.Out.Progress("Moving the data");
        var stores = Stores.Select(store => (store.Name, Assembly.Load(store.Assembly)));
        var tables = await StoreMove.RunAsync(call.Workspace, postgres, stores, call.Has("--replace"), call.Cancellation);
        call.Out.Show(
            () => new JsonArray([.. tables.Select(table => new JsonObject
            {
                ["store"] = table.Store,
                ["table"] = table.Name,
                ["rows"] = table.Rows,
                ["copied"] = !table.WasThere,
            })]),
            () => call.Out.Table(["STORE", "TABLE", "ROWS"], tables.Select(Cell[] (table) => [table.Store, table.Name, $"{table.Rows}"])));
        call.Out.Done(tables.TrueForAll(table => table.WasThere)
            ? "PostgreSQL has exactly this data already"
            : $"The data is in PostgreSQL and verified. Keep {Setting} set: without it, Ploinky goes back to the old files");
    }
}

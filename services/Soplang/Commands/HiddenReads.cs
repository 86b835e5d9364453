using Ploinky.Soplang.Graph;
using Ploinky.Soplang.Syntax;
using Ploinky.Soplang.Types;
using Ploinky.Soplang.Values;

namespace Ploinky.Soplang.Commands;

/// <summary>
/// The variables that a statement touches without depending on them: a function's imports, a Set's members, the target of
/// <c>overwrite</c>. Their changes do not rerun it, but when it does run it should find them built.
/// </summary>
internal static class HiddenReads
{
    public static List<Variable>? Of(Variable variable, Runtime runtime)
    {
        var definition = variable.Definition!;
        if (variable.Callee is null && definition is { Receiver: null, Command: not ("overwrite" or "best") })
        {
            return null;
        }

        var receiver = definition.Receiver is { } id ? runtime.Graph.Find(id)?.Resolve() : null;
        var named = definition switch
        {
            { Command: "overwrite", Arguments: [_, ..] } => [Call.Of(variable, runtime).Named(0)],
            { Command: "filter" or "reduce" } => SetType.Members(receiver?.Value ?? Value.None),
            _ => [],
        };
        var found = new List<Variable>(named.Select(runtime.Graph.Find).OfType<Variable>());
        var commands = new Stack<Variable?>(runtime.Commands.NamedBy(variable, runtime.Graph));
        foreach (var column in TableType.Columns(receiver?.Value ?? Value.None).Where(column => column.Command is not null))
        {
            commands.Push(runtime.Commands.Resolve(column.Command!, receiver!, runtime.Graph));
        }

        // An expansion in the graph has edges to all that it reads, and needs no help.
        var expands = variable is { Callee.Definition.IsMacro: true, Scheduler.IsTransient: false };
        if (!expands)
        {
            AddImports(commands, found, runtime);
        }

        found.RemoveAll(other => other == variable);
        return found;
    }

    private static void AddImports(Stack<Variable?> commands, List<Variable> found, Runtime runtime)
    {
        HashSet<Variable> seen = [];
        while (commands.TryPop(out var command))
        {
            if (command is not { Definition.IsCommand: true } || !seen.Add(command))
            {
                continue;
            }

            found.Add(command);
            foreach (var parameter in Parameter.Of(command).Where(parameter => parameter.IsImport))
            {
                if (runtime.Graph.Find(parameter.Import) is { } import)
                {
                    found.Add(import);
                    commands.Push(import);
                }
            }

            foreach (var name in command.Definition.IsMacro ? Macros.BodyOf(command).Statements.SelectMany(CommandsIn) : [])
            {
                commands.Push(runtime.Commands.Resolve(name, command, runtime.Graph));
            }
        }
    }

    private static IEnumerable<string> CommandsIn(Statement statement) =>
        statement.Arguments.OfType<Inline>().SelectMany(inline => CommandsIn(inline.Statement)).Append(statement.Command);
}

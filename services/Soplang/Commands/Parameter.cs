using Ploinky.Soplang.Graph;

namespace Ploinky.Soplang.Commands;

/// <summary>A word in the parameter list of a macro or a <c>jsdef</c>.</summary>
/// <param name="Import">The variable that <c>~name</c> brings in.</param>
internal readonly record struct Parameter(string Name, bool IsImport, VariableId Import)
{
    public static IEnumerable<Parameter> Of(Variable command) =>
        from argument in command.Definition!.Body is null ? [] : command.Definition.Arguments
        where argument.Text is not null
        let name = argument.Text!.TrimStart('~')
        select new Parameter(name, name != argument.Text, argument.Variable ?? command.Id with { Name = name });
}

using Microsoft.AspNetCore.Http.HttpResults;
using Ploinky.Core.Names;
using Ploinky.Core.Variables;

namespace Ploinky.Workloads.Api;

internal sealed record ListedVariable(string Name, string? AliasOf);

internal sealed record VariableList(IEnumerable<ListedVariable> Variables);

/// <summary>Variables often hold keys, so like secrets they go in and never come out.</summary>
internal static class VariablesApi
{
    public static void MapVariablesApi(this RouteGroupBuilder routes)
    {
        routes.MapGet("", List).WithSummary("List the workspace variables' names");
        routes.MapPut("{name}", Set).WithSummary("Set a variable, or with $OTHER an alias. The agents that use it are made anew");
        routes.MapDelete("{name}", Remove).WithSummary("Remove a variable");
    }

    private static VariableList List(VariableStore variables)
    {
        var file = variables.Read();
        return new([.. file.Names.Order(StringComparer.Ordinal).Select(name => new ListedVariable(name, file.AliasOf(name)))]);
    }

    private static NoContent Set(string name, Body<SecretValue> body, VariableStore variables)
    {
        variables.Set(name, body.Value.Value);
        return TypedResults.NoContent();
    }

    private static NoContent Remove(string name, VariableStore variables) =>
        variables.Remove(name) ? TypedResults.NoContent() : throw new UnknownNameException("variable", name, variables.Read().Names);
}

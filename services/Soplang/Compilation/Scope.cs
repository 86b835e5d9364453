namespace Ploinky.Soplang.Compilation;

/// <summary>What names mean in a document, in one expansion of a macro, or in a block that is run on request.</summary>
/// <param name="Prefix">Put before every name that is defined here.</param>
/// <param name="Bindings">A macro's parameters and imports, which are all that its body sees. Null where the document is visible.</param>
internal sealed record Scope(string Document, string Prefix, IReadOnlyDictionary<string, VariableId>? Bindings = null)
{
    public string[]? CommandScopes { get; init; }

    public static Scope OfDocument(string document) => new(document, "");

    public VariableId Local(string name) => new(Document, Prefix + name);

    /// <summary>The variable that a name means if it is not defined here.</summary>
    public VariableId Outer(string name) =>
        Bindings is null ? new VariableId(Document, name) : Bindings.TryGetValue(name, out var bound) ? bound : Local(name);
}

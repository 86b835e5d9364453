namespace Ploinky.Router.Aggregation;

/// <summary>One of the four lists that an MCP server offers.</summary>
/// <param name="Member">Where the items are in the result.</param>
/// <param name="Key">The member by which a caller asks for an item.</param>
/// <param name="Capability">What a server that has this list declares.</param>
internal sealed record ListKind(string Method, string Member, string Key, string Capability)
{
    public static ListKind Tools { get; } = new("tools/list", "tools", "name", "tools");

    public static ListKind Prompts { get; } = new("prompts/list", "prompts", "name", "prompts");

    public static ListKind Resources { get; } = new("resources/list", "resources", "uri", "resources");

    public static ListKind Templates { get; } = new("resources/templates/list", "resourceTemplates", "uriTemplate", "resources");

    public static IReadOnlyList<ListKind> All { get; } = [Tools, Prompts, Resources, Templates];

    /// <summary>Names can be told apart by a prefix. A URI with one would be another URI.</summary>
    public bool CanPrefix => Key == "name";
}

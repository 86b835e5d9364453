using Ploinky.Router.Rpc;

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

    /// <summary>Changes are announced by capability, so templates go with resources.</summary>
    public static IReadOnlyList<string> Capabilities { get; } = [.. All.Select(kind => kind.Capability).Distinct()];

    /// <summary>Names can be told apart by a prefix. A URI with one would be another URI.</summary>
    public bool CanPrefix => Key == "name";

    public static ListKind? Of(string? method) => All.FirstOrDefault(kind => kind.Method == method);

    /// <summary>The member of a <c>subscriptions/listen</c> filter that asks for a capability's changes.</summary>
    public static string FilterOf(string capability) => $"{capability}ListChanged";

    public static RpcMessage ChangeOf(string capability) => RpcMessage.Notification($"notifications/{capability}/list_changed");

    public static string? CapabilityChangedBy(RpcMessage notification) =>
        notification.Method!.Split('/') is ["notifications", var capability, "list_changed"] ? capability : null;
}

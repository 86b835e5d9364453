using Ploinky.Router.Aggregation;
using Ploinky.Router.Calls;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Mcp;

/// <summary>The Router's answers to <c>initialize</c> and <c>server/discover</c>, from a server's description of itself.</summary>
internal static class Greetings
{
    public static JsonBytes OfAggregate { get; } = JsonBytes.Object(
        ("capabilities", JsonBytes.Literal("""{"tools":{},"resources":{"subscribe":true},"prompts":{},"completions":{},"logging":{}}""")),
        ("serverInfo", ClientProfile.Router.Info));

    public static RpcMessage For(ClientProfile client, JsonBytes description)
    {
        // Any server's lists can change when it restarts, and the Router says so.
        var offered = description["capabilities"];
        var capabilities = offered.With([
            .. ListKind.Capabilities.Where(name => offered[name].IsObject)
                .Select(name => (name, offered[name].With(("listChanged", JsonBytes.True)))),
        ]);
        return RpcMessage.Success(client.Era == Era.Legacy
            ? description.With(("protocolVersion", JsonBytes.Of(client.Revision)), ("capabilities", capabilities))
            : description.With(
                ("supportedVersions", Revisions.AllAsJson),
                ("capabilities", capabilities.With(("tasks", default))),
                ("_meta", description["_meta"].With((MetaKeys.ServerInfo, description["serverInfo"]))),
                ("serverInfo", default),
                ("protocolVersion", default)));
    }
}

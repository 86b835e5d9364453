using Ploinky.Router.Aggregation;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Mcp;

internal static class Completions
{
    /// <summary>
    /// Goes to whoever has the prompt or the template. A merged server offers completion, so an owner without it has no values.
    /// </summary>
    public static async ValueTask<RpcMessage> AskOwnerAsync(
        RpcMessage request, Func<ListKind, string, ValueTask<Target>> find, Func<string, RpcMessage, ValueTask<RpcMessage>> send)
    {
        var reference = request.Params["ref"];
        var (kind, key) = reference["type"].Text == "ref/prompt" ? (ListKind.Prompts, "name") : (ListKind.Resources, "uri");
        var name = reference[key].Text ?? throw new GatewayException(Failure.InvalidParams, $"{request.Method} needs params.ref.{key}.");
        var target = await find(kind, name);
        var reply = await send(target.Workload, request.WithParams(("ref", reference.With((key, JsonBytes.Of(target.Name))))));
        return reply.ErrorCode == -32601 ? RpcMessage.Success(JsonBytes.Literal("""{"completion":{"values":[]}}""")) : reply;
    }
}

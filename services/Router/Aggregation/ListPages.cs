using Ploinky.Router.Rpc;

namespace Ploinky.Router.Aggregation;

internal static class ListPages
{
    private const int MethodNotFound = -32601;
    private const int MostPages = 10_000;

    /// <summary>Every page's items, by name. A cursor that comes round again ends the walk.</summary>
    public static async Task<OrderedDictionary<string, JsonBytes>> ReadAsync(
        string workload, ListKind kind, Func<RpcMessage, ValueTask<RpcMessage>> send)
    {
        OrderedDictionary<string, JsonBytes> items = [];
        HashSet<string?> cursors = [];
        for (string? cursor = null; cursors.Add(cursor);)
        {
            var reply = await send(RpcMessage.RequestWith(kind.Method, JsonBytes.Object(("cursor", JsonBytes.Of(cursor)))));
            if (reply.ErrorCode == MethodNotFound)
            {
                break;
            }

            var page = reply.Result[kind.Member];
            var fault = reply.ErrorAt is not null ? $"failed {kind.Method}: {reply.Error["message"].Text}"
                : page.Span is not [(byte)'[', ..] ? $"answered {kind.Method} without a list of {kind.Member}."
                : cursors.Count > MostPages ? $"has more than {MostPages} pages of {kind.Member}."
                : null;
            foreach (var item in fault is null
                ? page.Items()
                : throw new GatewayException(Failure.BadReply, $"The workload '{workload}' {fault}"))
            {
                if (item[kind.Key].Text is { } key)
                {
                    items.TryAdd(key, item);
                }
            }

            cursor = reply.Result["nextCursor"].Text;
        }

        return items;
    }
}

using Ploinky.Router.Aggregation;
using Ploinky.Router.Mcp;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Bridge;

/// <summary>Gives a modern client's reply what its era requires, if whoever answered left that out.</summary>
internal sealed class ModernReplies : IRequestStep
{
    private static readonly JsonBytes Complete = JsonBytes.Of("complete");

    // Nothing is known of how long a legacy server's answer holds, or for whom.
    private static readonly JsonBytes StaleAtOnce = JsonBytes.Of(0);
    private static readonly JsonBytes Private = JsonBytes.Of("private");

    /// <summary>In the modern era a few errors have an HTTP status of their own.</summary>
    public static int StatusOf(RpcMessage reply) => reply.ErrorCode switch
    {
        -32601 => StatusCodes.Status404NotFound,
        -32020 or -32021 or -32022 => StatusCodes.Status400BadRequest,
        _ => StatusCodes.Status200OK,
    };

    public ValueTask<RpcMessage> InvokeAsync(McpRequest request, RequestHandler next, CancellationToken cancellation) =>
        request.Origin.Client.Era == Era.Modern ? FinishAsync(request, next, cancellation) : next(request, cancellation);

    private static async ValueTask<RpcMessage> FinishAsync(McpRequest request, RequestHandler next, CancellationToken cancellation)
    {
        var method = request.Message.Method;
        RpcMessage reply;
        try
        {
            reply = await next(request, cancellation);
        }
        catch (GatewayException e) when (e.Failure == Failure.UnknownResource)
        {
            reply = RpcMessage.Failed(e);
        }

        var result = reply.Result;
        if (!result.IsObject)
        {
            return reply.ErrorCode switch
            {
                -32002 => reply.WithErrorCode(-32602),
                UrlVisits.ErrorCode => UrlVisits.AskFor(request, reply),
                _ => reply,
            };
        }

        var type = result["resultType"];
        var isCacheable = (method is "server/discover" or "resources/read" || ListKind.Of(method) is not null)
            && type.Text is null or "complete";
        return isCacheable && result["ttlMs"].IsMissing
            ? reply.WithResult(("resultType", Complete), ("ttlMs", StaleAtOnce), ("cacheScope", result["cacheScope"].Or(Private)))
            : type.IsMissing ? reply.WithResult(("resultType", Complete)) : reply;
    }
}

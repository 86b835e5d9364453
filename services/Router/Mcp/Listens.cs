using Ploinky.Router.Aggregation;
using Ploinky.Router.Rpc;
using Ploinky.Router.Sessions;

namespace Ploinky.Router.Mcp;

/// <summary>A modern client's <c>subscriptions/listen</c>, whatever the era of the servers that it is about.</summary>
internal sealed class Listens(Dispatcher dispatcher, Audience audience, RelayLimits limits)
{
    /// <summary>The reply says that the Router has ended the subscription.</summary>
    public async ValueTask<RpcMessage> ServeAsync(McpRequest request, ReplyWriter writer, CancellationToken cancellation)
    {
        var (wanted, id) = (request.Message.Params["notifications"], request.Message.IdJson);
        var uris = wanted["resourceSubscriptions"].Items();
        if (!wanted.IsObject || uris.Count > limits.PerClient.Value)
        {
            throw wanted.IsObject
                ? new GatewayException(Failure.TooMany, limits.PerClient.ExceededBy("The number of this client's subscriptions"))
                : new GatewayException(Failure.InvalidParams, "subscriptions/listen needs params.notifications.");
        }

        var offered = (await dispatcher.DescribeAsync(request.Workload, cancellation))["capabilities"];
        var lists = ListKind.Capabilities.Where(name => wanted[ListKind.FilterOf(name)].IsTrue && offered[name].IsObject).ToList();
        var subscriber = audience.Add(request.Origin.Key);
        try
        {
            subscriber.Follow(request.Workload, lists);
            List<JsonBytes> watched = [];
            foreach (var uri in uris)
            {
                if (await SubscribeAsync(request, uri, subscriber, cancellation))
                {
                    watched.Add(uri);
                }
            }

            var agreed = JsonBytes.Object([.. lists.Select(name => (ListKind.FilterOf(name), JsonBytes.True))])
                .With(("resourceSubscriptions", watched.Count == 0 ? default : JsonBytes.Array(watched)));
            RpcMessage Tag(RpcMessage notification) => notification.WithMeta((MetaKeys.Subscription, id));
            var stream = writer.Events()!;
            await stream.WriteAsync(
                Tag(RpcMessage.Notification("notifications/subscriptions/acknowledged", JsonBytes.Object(("notifications", agreed)))));
            await subscriber.SendAsync(stream, Tag);
            return RpcMessage.Success(
                JsonBytes.Object(("resultType", JsonBytes.Of("complete")), ("_meta", JsonBytes.Object((MetaKeys.Subscription, id)))));
        }
        finally
        {
            audience.Remove(subscriber);
        }
    }

    /// <summary>As a call of its own, so that whatever guards a resource guards its updates too.</summary>
    private async Task<bool> SubscribeAsync(McpRequest listen, JsonBytes uri, Subscriber subscriber, CancellationToken cancellation)
    {
        try
        {
            var subscribe = RpcMessage.RequestWith("resources/subscribe", JsonBytes.Object(("uri", uri)));
            var origin = listen.Origin with { Subscriber = subscriber, Notify = null };
            return (await dispatcher.AnswerAsync(new(listen.Workload, subscribe, origin), cancellation)).ErrorAt is null;
        }
        catch (GatewayException)
        {
            return false;
        }
    }
}

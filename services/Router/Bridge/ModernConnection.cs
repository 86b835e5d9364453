using Ploinky.Router.Aggregation;
using Ploinky.Router.Calls;
using Ploinky.Router.Links;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Bridge;

/// <summary>
/// A server of the modern era. A modern client's request goes to it as it came. For a legacy client the Router plays a modern one.
/// </summary>
internal sealed class ModernConnection(Link link, JsonBytes description) : Connection(link, description)
{
    private const int MostRounds = 32;

    private static readonly TimeSpan PauseWithoutQuestions = TimeSpan.FromMilliseconds(250);

    private readonly Dictionary<string, ServerListen> _listens = [];
    private readonly ParamHeaders? _headers = link is HttpLink ? new(link) : null;

    public static RpcMessage Probe { get; } = Dress(RpcMessage.RequestWith("server/discover", default), CallOrigin.Router);

    /// <summary>Adds what a modern request says in place of a handshake.</summary>
    public static RpcMessage Dress(RpcMessage request, CallOrigin origin, Severity? level = null) => request.WithMeta(
        (MetaKeys.Revision, JsonBytes.Of(Revisions.Modern)),
        (MetaKeys.Capabilities, origin.Ask is null ? JsonBytes.EmptyObject : origin.Client.Capabilities.With(("tasks", default))),
        (MetaKeys.ClientInfo, origin.Client.Info.Or(ClientProfile.Router.Info)),
        (MetaKeys.LogLevel, level?.ToJson() ?? default));

    /// <summary>Starts to hear of changes in the lists that the server says can change.</summary>
    public Task FollowListsAsync()
    {
        var lists = ListKind.Capabilities.Where(capability => Capabilities[capability]["listChanged"].IsTrue).ToList();
        var filter = JsonBytes.Object([.. lists.Select(capability => (ListKind.FilterOf(capability), JsonBytes.True))]);
        return lists.Count == 0 ? Task.CompletedTask : new ServerListen(Link, filter, [.. lists.Select(ListKind.ChangeOf)]).Agreed;
    }

    public override ValueTask<RpcMessage> SendAsync(RpcMessage request, CallOrigin origin, CancellationToken cancellation) =>
        origin.Client.Era == Era.Modern
            ? Link.SendAsync(request.Meta[MetaKeys.Revision].IsMissing ? Dress(request, origin) : request, origin, cancellation)
            : request.Method == "ping" ? PingAsync(cancellation) : BridgeAsync(request, origin, cancellation);

    public override void Tell(RpcMessage notification)
    {
    }

    public override async Task<RpcMessage> WatchAsync(string uri, CancellationToken cancellation)
    {
        var listen = new ServerListen(Link, JsonBytes.Object(("resourceSubscriptions", JsonBytes.Array([JsonBytes.Of(uri)]))), []);
        try
        {
            return (await listen.Agreed.WaitAsync(cancellation))["resourceSubscriptions"].Items().Count > 0 && _listens.TryAdd(uri, listen)
                ? RpcMessage.Done
                : RpcMessage.Failed(
                    new(Failure.UnknownMethod, $"The workload '{Link.Setup.Route.Name}' does not report changes of {uri}."));
        }
        finally
        {
            (_listens.ContainsKey(uri) ? null : listen)?.Dispose();
        }
    }

    public override Task UnwatchAsync(string uri, CancellationToken cancellation)
    {
        (_listens.Remove(uri, out var listen) ? listen : null)?.Dispose();
        return Task.CompletedTask;
    }

    private static RpcMessage InLegacyTerms(RpcMessage request, RpcMessage reply) => reply.ErrorAt is null ? reply : reply.ErrorCode switch
    {
        -32602 when request.Method == "resources/read" => reply.WithErrorCode(-32002),
        -32021 => reply.WithErrorCode(-32600),
        -32020 or -32022 => reply.WithErrorCode(-32603),
        _ => reply,
    };

    private static async Task<(string, JsonBytes)> AskAsync(string key, JsonBytes asked, CallOrigin origin, CancellationToken cancellation)
    {
        var question = RpcMessage.RequestWith(asked["method"].Text ?? "", asked["params"].With());
        if (question.Params["mode"].Text == "url" && question.Params["elicitationId"].IsMissing)
        {
            question = question.WithParams(("elicitationId", JsonBytes.Of($"{Guid.NewGuid():N}")));
        }

        var refusal = origin.Client.Refusal(question)?.Message
            ?? (origin.Ask is null ? $"This caller cannot be sent {question.Method}." : null);
        var answer = refusal is null ? await origin.Ask!(question, cancellation) : throw new GatewayException(Failure.Unanswered, refusal);
        return answer.ResultAt is not null
            ? (key, answer.Result)
            : throw new GatewayException(Failure.Unanswered, $"The client refused {question.Method}: {answer.Error["message"].Text}");
    }

    private async ValueTask<RpcMessage> PingAsync(CancellationToken cancellation)
    {
        await Link.SendAsync(Probe, CallOrigin.Router, cancellation);
        return RpcMessage.Done;
    }

    /// <summary>Where the server wants input, asks the client for it and calls again.</summary>
    private async ValueTask<RpcMessage> BridgeAsync(RpcMessage request, CallOrigin origin, CancellationToken cancellation)
    {
        request = Dress(
            request, origin, origin.Notify is not null && Capabilities["logging"].IsObject ? origin.LogLevel ?? Severity.Info : null);
        for (var round = 0; round < MostRounds; round++)
        {
            var reply = await (_headers is not null && request.Method == "tools/call"
                ? _headers.SendAsync(request, origin, cancellation)
                : Link.SendAsync(request, origin, cancellation));
            if (reply.Result["resultType"].Text != "input_required")
            {
                return InLegacyTerms(request, reply);
            }

            var questions = reply.Result["inputRequests"].Members();
            var answers = await Task.WhenAll(questions.Select(question => AskAsync(question.Name, question.Value, origin, cancellation)));
            await Task.Delay(answers.Length == 0 ? PauseWithoutQuestions : TimeSpan.Zero, Link.Setup.Time, cancellation);
            request = request.WithParams(
                ("inputResponses", answers.Length == 0 ? default : JsonBytes.Object(answers)),
                ("requestState", reply.Result["requestState"]));
        }

        throw new GatewayException(
            Failure.BadReply, $"The workload '{Link.Setup.Route.Name}' still wanted input after {MostRounds} rounds.");
    }
}

using Ploinky.Router.Mcp;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Bridge;

/// <summary>
/// In 2025-11-25 a server may fail a call until the user has visited some URLs. The modern era has retired that error, and asks for the
/// visits as input. Either way the client then calls again, so nothing is kept in between.
/// </summary>
internal static class UrlVisits
{
    public const int ErrorCode = -32042;

    private const string KeyPrefix = "ploinky-url-";

    /// <exception cref="GatewayException">The client cannot open URLs, or its user has declined to.</exception>
    public static RpcMessage AskFor(McpRequest request, RpcMessage failure)
    {
        var visits = failure.Error["data"]["elicitations"].Items().Where(visit => visit["mode"].Text == "url").ToList();
        if (visits.Count == 0 || !request.Message.IsCall)
        {
            return failure.WithErrorCode(-32603);
        }

        if (request.Origin.Client.Refusal(RpcMessage.RequestWith("elicitation/create", visits[0])) is { } refusal)
        {
            throw refusal;
        }

        if (request.Message.Params["inputResponses"].Members()
            .Any(answer => answer.Name.StartsWith(KeyPrefix, StringComparison.Ordinal) && answer.Value["action"].Text != "accept"))
        {
            throw new GatewayException(Failure.Unanswered, $"The client declined to open a URL: {failure.Error["message"].Text}");
        }

        var questions = visits.Select((visit, at) => (
            $"{KeyPrefix}{at + 1}",
            JsonBytes.Object(("method", JsonBytes.Of("elicitation/create")), ("params", visit.With(("elicitationId", default))))));
        return RpcMessage.Success(
            JsonBytes.Object(("resultType", JsonBytes.Of("input_required")), ("inputRequests", JsonBytes.Object([.. questions]))));
    }
}

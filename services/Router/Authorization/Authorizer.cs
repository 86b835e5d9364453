using Ploinky.Router.Aggregation;
using Ploinky.Router.Calls;
using Ploinky.Router.Policy;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Authorization;

/// <summary>Lets a call on only if every Cedar configuration of its workload allows it.</summary>
internal sealed class Authorizer(Offers offers) : ICallStep
{
    public ValueTask<RpcMessage> InvokeAsync(McpCall call, CallHandler next, CancellationToken cancellation)
    {
        if (call.Rules is { Fault: null, Authorization.Count: 0 } || IsHarmless(call))
        {
            return next(call, cancellation);
        }

        var question = QuestionOf(call) ?? throw Denied(call, "Policies cannot speak of this method.");
        return question.Use == Use.Tool && call.Route is not null && call.Rules.Authorization.Any(config => config.ReadsHints)
            ? WithHintsAsync(call, question, next, cancellation)
            : next(Checked(call, question), cancellation);
    }

    /// <summary>These use nothing of the workload. A list is filtered instead, and a task was judged when it was made.</summary>
    private static bool IsHarmless(McpCall call) => !call.Request.IsCall
        && (ListKind.Of(call.Request.Method) is not null || call.Request.Method is "ping" or "logging/setLevel" or "resources/unsubscribe"
            or "tasks/get" or "tasks/result" or "tasks/update" or "tasks/cancel");

    private static Question? QuestionOf(McpCall call)
    {
        var request = call.Request;
        Question? About(Use use, string? name, JsonBytes? arguments) => name is null
            ? null
            : new(call.Origin.Caller, call.Workload, use, name, arguments) { Service = PolicyBook.ServiceBehind(call.Route) };

        return request.Method switch
        {
            _ when call.Origin.Proxied is { } http => About(Use.Api, http.Path, default(JsonBytes))! with { HttpMethod = http.Method },
            "tools/call" => About(Use.Tool, call.Tool is { } tool ? call.Rules.Tools.OriginalOf(tool) : null, request.Params["arguments"]),
            "prompts/get" => About(Use.Prompt, request.Name, request.Params["arguments"]),
            "resources/read" or "resources/subscribe" => About(Use.Resource, request.Name, default(JsonBytes)),
            "completion/complete" => request.Params["ref"] is var reference && reference["type"].Text == "ref/prompt"
                ? About(Use.Prompt, reference["name"].Text, null)
                : About(Use.Resource, reference["uri"].Text, default(JsonBytes)),
            _ => null,
        };
    }

    private static McpCall Checked(McpCall call, Question question) =>
        question.Objection(call.Rules) is { } objection ? throw Denied(call, objection) : call;

    private static GatewayException Denied(McpCall call, string grounds) => new(
        Failure.Forbidden,
        call.Rules.Fault is not null
            ? "The policy is not valid, so nothing is allowed. The admin can see why with 'ploinky policy'."
            : $"The policy does not let {call.Origin.Caller.Name} use '{call.Request.Name ?? call.Request.Method}' of '{call.Workload}'.")
    {
        Grounds = grounds,
    };

    private async ValueTask<RpcMessage> WithHintsAsync(McpCall call, Question question, CallHandler next, CancellationToken cancellation)
    {
        var definition = await offers.DefinitionAsync(call.Route!, question.Name, cancellation);
        return await next(Checked(call, question with { Annotations = definition["annotations"] }), cancellation);
    }
}

using System.Text.Json;
using Ploinky.Router.Calls;
using Ploinky.Router.Rpc;
using Ploinky.Workflows;
using Ploinky.Workflows.Definitions;
using Ploinky.Workflows.Running;

namespace Ploinky.Router.Virtual;

/// <summary>One call of a composite tool. It gives the run the client to ask, to report to and, for a task, a journal.</summary>
internal sealed class WorkflowCall(string server, Workflow workflow, Members members, VirtualServices services, CallOrigin origin)
{
    private static readonly RpcMessage Form = RpcMessage.RequestWith("elicitation/create", JsonBytes.EmptyObject);

    /// <exception cref="GatewayException">The run is bound to fail, so no step is started.</exception>
    public static void Check(Workflow workflow, JsonElement arguments, bool canAsk)
    {
        if (workflow.FaultIn(arguments) is { } fault)
        {
            throw new GatewayException(Failure.InvalidParams, $"Invalid arguments for tool {workflow.Name}: {fault}");
        }

        if (workflow.MustAsk && !canAsk)
        {
            throw new GatewayException(
                Failure.Unanswered,
                $"'{workflow.Name}' asks for input. Call it from an MCP client that offers elicitation, and not as a task.");
        }
    }

    public async ValueTask<RpcMessage> RunAsync(RpcMessage request, CancellationToken cancellation)
    {
        var (arguments, token) = (request.Params["arguments"].ToElement(), request.Meta[MetaKeys.ProgressToken]);
        var canAsk = origin.Ask is not null && origin.Client.Refusal(Form) is null;
        Check(workflow, arguments, canAsk);
        var id = origin.TaskId ?? origin.CallId ?? $"{Guid.NewGuid():N}";
        var audit = new WorkflowAudit(services, server, workflow.Name, id, origin);
        var world = new RunServices(id, new MemberTools(members, services, origin), services.Time)
        {
            Ask = canAsk ? AskAsync : null,
            Journal = origin.TaskId is { } task ? new TaskJournal(services.Queue, task, origin.Caller, services.Time) : null,
            Report = origin.Notify is { } notify && !token.IsMissing ? step => notify(Progress(token, step)) : null,
            Watch = audit.Step,
        };
        try
        {
            audit.Started();
            var result = await WorkflowRun.RunAsync(workflow, arguments, world, cancellation);
            audit.Ended(failure: null);
            return RpcMessage.Success(result.ToBytes());
        }
        catch (Exception e)
        {
            audit.Ended(e);
            if (e is not WorkflowException)
            {
                throw;
            }

            var text = JsonBytes.Object(("type", JsonBytes.Of("text")), ("text", JsonBytes.Of(e.Message)));
            return RpcMessage.Success(JsonBytes.Object(("content", JsonBytes.Array([text])), ("isError", JsonBytes.True)));
        }
    }

    private static RpcMessage Progress(JsonBytes token, StepReport step) => RpcMessage.Notification(
        "notifications/progress",
        JsonBytes.Object(
            (MetaKeys.ProgressToken, token),
            ("progress", JsonBytes.Of(step.Finished)),
            ("total", JsonBytes.Of(step.Total)),
            ("message", JsonBytes.Of($"{step.Id}: {step.Status.ToString().ToLowerInvariant()}"))));

    private async Task<JsonElement> AskAsync(string message, JsonElement schema, CancellationToken cancellation)
    {
        try
        {
            var question = Form.WithParams(("message", JsonBytes.Of(message)), ("requestedSchema", schema.ToBytes()));
            var answer = await origin.Ask!(question, cancellation);
            return answer.ResultAt is not null
                ? answer.Result.ToElement()
                : throw new WorkflowException($"The client refused to ask: {answer.Error["message"].Text}");
        }
        catch (GatewayException e)
        {
            throw new WorkflowException(e.Message, e);
        }
    }
}

using System.Diagnostics;
using Ploinky.Core.Workloads;
using Ploinky.Policies;
using Ploinky.Router.Aggregation;
using Ploinky.Router.Calls;
using Ploinky.Router.Mcp;
using Ploinky.Router.Policy;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Audit;

/// <summary>Records how each call ended, and the greetings and merged lists that the Router answers without one.</summary>
internal sealed class Auditor(AuditLog log, PolicyBook book, TimeProvider time) : ICallStep, IRequestStep
{
    public ValueTask<RpcMessage> InvokeAsync(McpCall call, CallHandler next, CancellationToken cancellation) =>
        ConfigFor(call) is { } config ? ObserveAsync(call, config, next, cancellation) : next(call, cancellation);

    public ValueTask<RpcMessage> InvokeAsync(McpRequest request, RequestHandler next, CancellationToken cancellation)
    {
        var (workload, message, _) = request;
        var isOwn = !message.IsCall
            && (message.Method is "initialize" or "server/discover" || (workload is null && ListKind.Of(message.Method) is not null));
        return isOwn ? AnswerAsync(request, next, cancellation) : next(request, cancellation);
    }

    /// <summary>For a call that ended before the pipeline, because nothing has the name or its workload is down.</summary>
    public void RecordMiss(ListKind kind, string name, string? workload, CallOrigin origin, GatewayException failure)
    {
        var method = kind == ListKind.Tools ? "tools/call" : kind == ListKind.Prompts ? "prompts/get" : "resources/read";
        var request = RpcMessage.RequestWith(method, JsonBytes.Object((kind.CanPrefix ? "name" : "uri", JsonBytes.Of(name))));
        var call = new McpCall(workload ?? "", request, origin) { Rules = book.For(workload) };
        if (ConfigFor(call) is { } config)
        {
            Record(call, config, time.GetTimestamp(), Outcomes.Of(failure), reply: null, failure.Message);
        }
    }

    private static AuditConfig? ConfigFor(McpCall call) =>
        call.Rules.Audit.Count == 0 ? null : AuditConfig.Wanting(TypeOf(call), call.Rules.Audit);

    private static string TypeOf(McpCall call) =>
        call.Origin.Proxied is null ? AuditConfig.TypeOf(call.Request.Method!) : AuditConfig.HttpRequest;

    private static AuditTarget TargetOf(McpCall call) => new(
        call.Request.Method switch
        {
            "tools/call" => "tool",
            "prompts/get" => "prompt",
            "resources/read" or "resources/subscribe" => "resource",
            _ => "endpoint",
        },
        AuditEvent.Cut(call.Request.Name),
        AuditEvent.Cut(call.Origin.Proxied?.Method ?? call.Request.Method),
        call.Workload is "" ? null : AuditEvent.Cut(call.Workload));

    private ValueTask<RpcMessage> AnswerAsync(McpRequest request, RequestHandler next, CancellationToken cancellation) => InvokeAsync(
        new McpCall(request.Workload ?? "", request.Message, request.Origin) { Rules = book.For(request.Workload) },
        (_, token) => next(request, token),
        cancellation);

    private async ValueTask<RpcMessage> ObserveAsync(McpCall call, AuditConfig config, CallHandler next, CancellationToken cancellation)
    {
        var started = time.GetTimestamp();
        try
        {
            var reply = await next(call, cancellation);
            Record(call, config, started, Outcomes.Of(reply), reply, reason: null);
            return reply;
        }
        catch (Exception e)
        {
            Record(call, config, started, Outcomes.Of(e), reply: null, (e as GatewayException)?.Grounds ?? e.Message);
            throw;
        }
    }

    private void Record(McpCall call, AuditConfig config, long started, string outcome, RpcMessage? reply, string? reason) =>
        log.Add(new(TypeOf(call), outcome, TargetOf(call))
        {
            At = time.GetUtcNow(),
            Config = config,
            Caller = call.Origin.Caller,
            Peer = call.Origin.Peer,
            ClientInfo = call.Origin.Client.Info is { IsMissing: false, Span.Length: < 4096 } info ? new(info.ToArray()) : default,
            Duration = time.GetElapsedTime(started),
            Transport = call.Route?.Mcp?.Transport switch
            {
                McpTransport.Stdio => "stdio",
                McpTransport.Sse => "sse",
                _ => call.Origin.Proxied is null ? "streamable-http" : "http",
            },
            TaskId = call.Origin.TaskId,
            TraceId = Activity.Current is { Recorded: true } span ? span.TraceId.ToString() : null,
            Reason = AuditEvent.Cut(reason),
            Request = config.IncludesRequests ? AuditData.Of(call.Request.Params, config.MaxDataSize) : default,
            Response = config.IncludesResponses && reply is not null
                ? AuditData.Of(reply.Result.Or(reply.Error), config.MaxDataSize) : default,
        });
}

using Ploinky.Router.Calls;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Mcp;

/// <summary>An MCP client's request, before it is known which workload, if any, will answer it.</summary>
/// <param name="Workload">Whose endpoint it came to. Null for the one of all workloads together.</param>
internal sealed record McpRequest(string? Workload, RpcMessage Message, CallOrigin Origin);

internal delegate ValueTask<RpcMessage> RequestHandler(McpRequest request, CancellationToken cancellation);

/// <summary>
/// A part of MCP that the Router itself provides. A step may answer a method, or add to what <c>initialize</c>, <c>server/discover</c>
/// or a list says. What concerns calls to workloads, however they came in, is an <see cref="ICallStep"/> instead.
/// </summary>
internal interface IRequestStep
{
    ValueTask<RpcMessage> InvokeAsync(McpRequest request, RequestHandler next, CancellationToken cancellation);
}

/// <summary>Answers MCP clients, on whichever transport.</summary>
internal sealed class RequestPipeline(IEnumerable<IRequestStep> steps, Dispatcher dispatcher)
{
    private readonly RequestHandler _first = steps.Reverse().Aggregate<IRequestStep, RequestHandler>(
        dispatcher.AnswerAsync, (next, step) => (request, cancellation) => step.InvokeAsync(request, next, cancellation));

    /// <exception cref="GatewayException">The Router itself fails the request.</exception>
    public ValueTask<RpcMessage> AnswerAsync(McpRequest request, CancellationToken cancellation) => _first(request, cancellation);
}

internal static class RequestSteps
{
    public static IServiceCollection AddRequestStep<TStep>(this IServiceCollection services)
        where TStep : class, IRequestStep =>
        services.AddSingleton<TStep>().AddSingleton<IRequestStep>(provider => provider.GetRequiredService<TStep>());
}

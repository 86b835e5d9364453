using Ploinky.Router.Backends;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Calls;

internal delegate ValueTask<RpcMessage> CallHandler(McpCall call, CancellationToken cancellation);

/// <summary>
/// Something done around every call. A step may change the call, answer it itself, or fail it with a <see cref="GatewayException"/>.
/// </summary>
internal interface ICallStep
{
    ValueTask<RpcMessage> InvokeAsync(McpCall call, CallHandler next, CancellationToken cancellation);
}

/// <summary>The one way to a workload's tools, resources and prompts.</summary>
internal sealed class CallPipeline(IEnumerable<ICallStep> steps, BackendPool backends)
{
    private readonly CallHandler _first = steps.Reverse().Aggregate<ICallStep, CallHandler>(
        backends.SendAsync, (next, step) => (call, cancellation) => step.InvokeAsync(call, next, cancellation));

    /// <summary>The workload's reply, whose id is not yet the caller's.</summary>
    /// <exception cref="GatewayException">The call did not get a reply from the workload.</exception>
    public ValueTask<RpcMessage> SendAsync(McpCall call, CancellationToken cancellation) => _first(call, cancellation);
}

internal static class CallSteps
{
    public static IServiceCollection AddCallStep<TStep>(this IServiceCollection services)
        where TStep : class, ICallStep =>
        services.AddSingleton<TStep>().AddSingleton<ICallStep>(provider => provider.GetRequiredService<TStep>());
}

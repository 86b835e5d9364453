using Ploinky.Router.Calls;
using Ploinky.Router.Policy;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Pins;

/// <summary>Where tools are pinned, only those can be called whose definition is the accepted one.</summary>
internal sealed class PinnedTools(Offers offers, PinStore pins) : ICallStep
{
    public ValueTask<RpcMessage> InvokeAsync(McpCall call, CallHandler next, CancellationToken cancellation) =>
        call is { Rules.PinsTools: true, Tool: not null, Route: not null }
            ? CheckAsync(call, next, cancellation) : next(call, cancellation);

    private async ValueTask<RpcMessage> CheckAsync(McpCall call, CallHandler next, CancellationToken cancellation)
    {
        var name = call.Rules.Tools.OriginalOf(call.Tool!)!;
        var definition = await offers.DefinitionAsync(call.Route!, name, cancellation);
        if (definition.IsMissing)
        {
            throw ToolFilter.Unknown(call);
        }

        return pins.IsHeld(call.Workload, name) || !pins.Compare(call.Workload, name, definition)
            ? throw new GatewayException(
                Failure.ToolChanged,
                $"The tool '{call.Tool}' of '{call.Workload}' is new or has changed, and is held until the admin accepts it.")
            : await next(call, cancellation);
    }
}

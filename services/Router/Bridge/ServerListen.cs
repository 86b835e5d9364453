using Ploinky.Router.Calls;
using Ploinky.Router.Links;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Bridge;

/// <summary>
/// One <c>subscriptions/listen</c> at a modern server, opened again whenever it ends. What it hears is announced by the link.
/// </summary>
internal sealed class ServerListen : IDisposable
{
    private readonly TaskCompletionSource<JsonBytes> _agreed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly CancellationTokenSource _unwanted = new();

    /// <param name="afterGap">Announced after a time in which nobody was listening.</param>
    public ServerListen(Link link, JsonBytes filter, RpcMessage[] afterGap) => _ = KeepAsync(link, filter, afterGap);

    /// <summary>The part of the filter that the server will honour. Missing if it refused.</summary>
    public Task<JsonBytes> Agreed => _agreed.Task;

    public void Dispose() => _ = _unwanted.CancelAsync();

    private async Task KeepAsync(Link link, JsonBytes filter, RpcMessage[] afterGap)
    {
        using var over = CancellationTokenSource.CreateLinkedTokenSource(_unwanted.Token, link.Closed);
        var request = ModernConnection.Dress(
            RpcMessage.RequestWith("subscriptions/listen", JsonBytes.Object(("notifications", filter))), CallOrigin.Router);
        var failures = 0;
        ValueTask Hear(RpcMessage notification)
        {
            if (notification.Method == "notifications/subscriptions/acknowledged"
                && !_agreed.TrySetResult(notification.Params["notifications"]))
            {
                failures = 0;
                Array.ForEach(afterGap, link.Setup.Announce.Invoke);
            }

            return default;
        }

        try
        {
            while (await ListenAsync(link, request, CallOrigin.Router with { Notify = Hear }, over.Token))
            {
                await Task.Delay(TimeSpan.FromSeconds(1 << Math.Min(failures++, 5)), link.Setup.Time, over.Token);
            }
        }
        catch (OperationCanceledException)
        {
        }

        _agreed.TrySetResult(default);
    }

    /// <returns>Whether it is worth trying again.</returns>
    private async Task<bool> ListenAsync(Link link, RpcMessage request, CallOrigin origin, CancellationToken cancellation)
    {
        try
        {
            return (await link.SendAsync(request, origin, cancellation)).ErrorAt is null && Agreed.IsCompleted;
        }
        catch (GatewayException e) when (!Agreed.IsCompleted)
        {
            _agreed.TrySetException(e);
            return false;
        }
        catch (GatewayException)
        {
            return true;
        }
    }
}

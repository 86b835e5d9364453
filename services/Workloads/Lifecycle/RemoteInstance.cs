using Ploinky.Core.Workloads;

namespace Ploinky.Workloads.Lifecycle;

/// <summary>A server that someone else runs. There is nothing to start or stop, only an address to route to.</summary>
internal sealed class RemoteInstance(Uri url) : IInstance
{
    public Isolation Isolation => Isolation.Remote;

    public Uri Url => url;

    public string? Container => null;

    public Task<string> Ended { get; } = new TaskCompletionSource<string>().Task;

    public ValueTask DisposeAsync() => ValueTask.CompletedTask;
}

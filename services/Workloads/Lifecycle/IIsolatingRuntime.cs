using Ploinky.Workloads.Stdio;

namespace Ploinky.Workloads.Lifecycle;

/// <summary>Where whatever has an image runs: on the container engine, or in a cluster.</summary>
internal interface IIsolatingRuntime : IRuntime
{
    /// <param name="serve">Given the way to start a copy, and the container's name if it has one.</param>
    Task<IInstance> StartStdioAsync(
        StartRequest request, Func<Func<Task<IStdioCopy>>, string?, Task<IInstance>> serve, CancellationToken cancellation);

    /// <returns>The image that the agent will run from.</returns>
    Task<string> UpdateAsync(StartRequest request, CancellationToken cancellation);
}

/// <summary>What a runtime keeps of workloads between their runs.</summary>
internal interface ILeftovers
{
    Task RemoveAsync(Func<string, bool> which, CancellationToken cancellation);
}

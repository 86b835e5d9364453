using Ploinky.Core;
using Ploinky.Core.Workloads;
using Ploinky.Workloads.Logs;

namespace Ploinky.Workloads.Lifecycle;

/// <summary>Somewhere that workloads run.</summary>
internal interface IRuntime
{
    /// <summary>Returns once the workload's process exists, which is before it can take calls.</summary>
    /// <exception cref="PloinkyException">It cannot be started. The message says what to do.</exception>
    Task<IInstance> StartAsync(StartRequest request, CancellationToken cancellation);
}

/// <summary>One run of a workload. Disposing of it stops it, with everything that it started.</summary>
internal interface IInstance : IAsyncDisposable
{
    Isolation Isolation { get; }

    /// <summary>The agent server's address.</summary>
    Uri Url { get; }

    string? Container { get; }

    /// <summary>Unlike the name, different for each container that is created.</summary>
    string? ContainerId => null;

    /// <summary>The processes of this machine that it is, if it is no container.</summary>
    IEnumerable<int> ProcessIds => [];

    /// <summary>Completes when the run is over, with how it ended, such as "exited with code 1".</summary>
    Task<string> Ended { get; }
}

/// <param name="Report">Tells the user of a step that takes a while.</param>
internal sealed record StartRequest(WorkloadSpec Spec, WorkloadLog Log, Action<string?> Report)
{
    /// <summary>A second instance, for one shell in an agent that is down. Nothing is left of it afterwards.</summary>
    public bool IsSpare { get; init; }
}

/// <summary>A failure to start that may pass by itself, such as an engine that is down, and so is tried again.</summary>
internal class TransientException(string message, Exception? cause = null) : PloinkyException(message, cause);

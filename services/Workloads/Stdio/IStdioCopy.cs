namespace Ploinky.Workloads.Stdio;

/// <summary>One running copy of a stdio server, whose standard error goes to the log. Disposing of it stops it.</summary>
internal interface IStdioCopy : IAsyncDisposable
{
    Stream Output { get; }

    /// <summary>Null for a container.</summary>
    int? ProcessId => null;

    /// <summary>Completes with how it ended, such as "exited with code 1".</summary>
    Task<string> Ended { get; }

    /// <summary>Copies <paramref name="input"/> to its standard input, until either ends.</summary>
    Task FeedAsync(Stream input, CancellationToken cancellation);
}

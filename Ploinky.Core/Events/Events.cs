namespace Ploinky.Core.Events;

// Events are hints. The truth is in the store or the workspace, and a service reconciles with it when it starts.

/// <summary>The route table is no longer what it was.</summary>
public sealed record WorkloadsChanged;

/// <summary>Files or folders were written, moved or deleted.</summary>
/// <param name="Paths">Absolute and resolved. A folder stands for everything in it.</param>
public sealed record FilesChanged(IReadOnlyList<string> Paths);

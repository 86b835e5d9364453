namespace Ploinky.Core.Events;

// Events are hints. The truth is in the store or the workspace, and a service reconciles with it when it starts.

/// <summary>The route table is no longer what it was.</summary>
public sealed record WorkloadsChanged;

/// <summary>Files or folders were written, moved or deleted.</summary>
/// <param name="Paths">Absolute and resolved. A folder stands for everything in it.</param>
public sealed record FilesChanged(IReadOnlyList<string> Paths);

/// <summary>SOPLang variables got a new value or fault, or were removed.</summary>
/// <param name="Variables">Each as <c>document/name</c>.</param>
/// <param name="Truncated">Whether there were too many to list, so that any variable may have changed.</param>
public sealed record VariablesChanged(IReadOnlyList<string> Variables, bool Truncated);

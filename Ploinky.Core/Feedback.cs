namespace Ploinky.Core;

/// <summary>How a long operation tells its user what it is doing.</summary>
/// <param name="Say">A step, or a line of a hook's output.</param>
/// <param name="Progress">A figure that the next one replaces.</param>
/// <param name="Warn">Something that failed while the rest goes on.</param>
public sealed record Feedback(Action<string> Say, Action<string> Progress, Action<string> Warn);

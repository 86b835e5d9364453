namespace Ploinky.LlmAssistant;

/// <summary>A failure whose message is for the caller.</summary>
internal sealed class ToolException(string message) : Exception(message);

namespace Ploinky.Core;

/// <summary>A failure that the user can mend. Its message names the cause, says what to do, and is shown as it is.</summary>
public class PloinkyException(string message, Exception? cause = null) : Exception(message, cause);

using Ploinky.Core;

namespace Ploinky.Workflows;

/// <summary>A step, a template or a whole workflow has failed. A step's <c>onError</c> applies to this exception and to no other.</summary>
public sealed class WorkflowException(string message, Exception? cause = null) : PloinkyException(message, cause);

using Ploinky.Core;

namespace Ploinky.Soplang;

/// <summary>A request that cannot be met or, from a command, a failure that also stops the variable's dependents.</summary>
public class SoplangException(string message) : PloinkyException(message);

/// <summary>A mistake that leaves one variable without a value while the build goes on.</summary>
internal sealed class NoValueException(string message) : SoplangException(message);

using Ploinky.Core;

namespace Ploinky.Soplang;

/// <summary>A request that cannot be met or, from a command, a failure that also stops the variable's dependents.</summary>
public class SoplangException(string message) : PloinkyException(message);

/// <summary>From a host command: it could not even start, so <see cref="SoplangWorkspace.Resume"/> may safely run it again.</summary>
public sealed class PostponedException(string message) : SoplangException(message);

/// <summary>A mistake that leaves one variable without a value while the build goes on.</summary>
internal sealed class NoValueException(string message) : SoplangException(message);

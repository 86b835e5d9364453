namespace Ploinky.Core.Names;

/// <param name="kind">What was looked for, such as "group".</param>
public sealed class UnknownNameException(string kind, string name, IEnumerable<string> known, string advice = "")
    : PloinkyException($"No {kind} is named '{name}'.{NearNames.Hint(name, known)} {advice}".TrimEnd());

public sealed class NameTakenException(string kind, string name, string advice = "")
    : PloinkyException($"There is already a {kind} named '{name}'. {advice}".TrimEnd());

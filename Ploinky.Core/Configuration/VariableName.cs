using Ploinky.Core.Files;

namespace Ploinky.Core.Configuration;

public static class VariableName
{
    public static bool IsValid(string name) => name.Length > 0 && !name.Any(c => c == '=' || char.IsWhiteSpace(c) || char.IsControl(c));

    internal static string Check(string name, ConfigNode where) =>
        IsValid(name) ? name : throw where.Error($"names the variable \"{name}\", but a name cannot be empty or hold a space or '='.");
}

using Ploinky.Core.Files;

namespace Ploinky.Core.Configuration;

public static class VariableName
{
    public static bool IsValid(string name) => name.Length > 0 && !name.Any(c => c == '=' || char.IsWhiteSpace(c) || char.IsControl(c));

    /// <summary>For a name that the user typed. It is not quoted back: it may be a secret that was typed in the wrong place.</summary>
    internal static void Check(string name)
    {
        if (!IsValid(name) || name[0] is '#' or '$')
        {
            throw new PloinkyException("A variable's name cannot be empty, start with '#' or '$', or hold a space or '='.");
        }
    }

    internal static string Check(string name, ConfigNode where) =>
        IsValid(name) ? name : throw where.Error($"names the variable \"{name}\", but a name cannot be empty or hold a space or '='.");
}

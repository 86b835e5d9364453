using System.Globalization;
using Ploinky.Core.Files;

namespace Ploinky.Core.Manifests;

/// <summary>The most that an agent's container may use. Null means no limit.</summary>
public sealed record ResourceLimits(double? Cpus = null, long? MemoryBytes = null)
{
    /// <summary>The least that engines accept.</summary>
    private const long LeastMemory = 6 << 20;

    internal static ResourceLimits Read(ConfigNode? resources) => (resources?["limits"] ?? resources) is { } limits
        ? new((limits["cpus"] ?? limits["cpu"]) is { } cpus ? ReadCpus(cpus) : null, limits["memory"] is { } size ? ReadSize(size) : null)
        : new();

    private static double ReadCpus(ConfigNode node) => Split(node) switch
    {
        ( >= 0.01 and <= 4096 and var cpus, "") => cpus,
        ( >= 10 and <= 4_096_000 and var thousandths, "m") => thousandths / 1000,
        _ => throw node.Error($"must be a number of processors, such as 2, 0.5 or \"500m\", not {node.Scalar}."),
    };

    private static long ReadSize(ConfigNode node)
    {
        var (number, unit) = Split(node);
        var bytes = number * unit.TrimEnd('b').TrimEnd('i') switch { "" => 1, "k" => 1 << 10, "m" => 1 << 20, "g" => 1 << 30, _ => 0 };
        return bytes is >= LeastMemory and < long.MaxValue
            ? (long)bytes
            : throw node.Error($"must be a size of at least 6m, such as \"512m\" or \"2g\", not {node.Scalar}.");
    }

    private static (double Number, string Unit) Split(ConfigNode node)
    {
        var text = node.AsScalar().Trim().ToLowerInvariant();
        var digits = text.TakeWhile(c => char.IsAsciiDigit(c) || c == '.').Count();
        return (double.TryParse(text[..digits], CultureInfo.InvariantCulture, out var number) ? number : 0, text[digits..].Trim());
    }
}

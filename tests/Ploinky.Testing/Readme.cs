using System.Text.RegularExpressions;

namespace Ploinky.Testing;

/// <summary>The README's commands, so that tests run what a reader would paste.</summary>
public static partial class Readme
{
    /// <summary>The one shell block that holds <paramref name="words"/>.</summary>
    public static string Block(string words) => Assert.Single(
        ShellBlock().Matches(File.ReadAllText(Checkout.PathOf("README.md"))).Select(match => match.Groups[1].Value),
        block => block.Contains(words, StringComparison.Ordinal));

    /// <summary>The one command that starts with <paramref name="words"/>.</summary>
    public static string Command(string words) =>
        Assert.Single(Block(words).Split('\n'), line => line.StartsWith(words, StringComparison.Ordinal));

    [GeneratedRegex("^```sh\n(.*?)^```", RegexOptions.Multiline | RegexOptions.Singleline)]
    private static partial Regex ShellBlock();
}

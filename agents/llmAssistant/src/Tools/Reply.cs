using System.Text.RegularExpressions;

namespace Ploinky.LlmAssistant.Tools;

/// <summary>Takes off what models put around an answer, however firmly they were told not to.</summary>
internal static partial class Reply
{
    /// <param name="sources">Texts that the answer is made from. A fence or a first line that is theirs is no wrapper.</param>
    public static string Unwrap(string reply, params string[] sources)
    {
        var text = Thoughts().Replace(reply, "");
        if (Fenced().Match(text) is { Success: true } fenced)
        {
            var body = fenced.Groups["body"].Value;
            var isContent = sources.Any(source => FirstLine(source) == FirstLine(text)) && FirstLine(body) != FirstLine(text);
            text = isContent ? text : body;
        }

        return string.IsNullOrWhiteSpace(text) ? throw new ToolException("The model's answer was empty.") : text;
    }

    private static string FirstLine(string text) => text.TrimStart().Split('\n', 2)[0].TrimEnd();

    [GeneratedRegex(@"\A\s*<think>.*?</think>\s*", RegexOptions.Singleline)]
    private static partial Regex Thoughts();

    /// <summary>One fenced block to the end, perhaps after a line such as "Here is the message:".</summary>
    [GeneratedRegex(
        @"\A\s*([^\n`]{1,200}:\s*\n)?(?<fence>`{3,}|~{3,})[^\n`]*\n(?<body>.*?)(\r?\n)?\k<fence>\s*\z", RegexOptions.Singleline)]
    private static partial Regex Fenced();
}

using System.Text;

namespace Ploinky.Core.Processes;

/// <summary>The quoting rules of the POSIX shell.</summary>
public static class Shell
{
    /// <summary>What the web terminal may be asked for. It takes that from its address, and no link may choose another program.</summary>
    public static IReadOnlyList<string> Interactive { get; } = ["sh", "ash", "bash", "csh", "dash", "fish", "ksh", "tcsh", "zsh"];

    public static string CheckInteractive(string name) => Interactive.Contains(name)
        ? name
        : throw new PloinkyException($"'{name}' is not a shell. Choose from {string.Join(", ", Interactive)}.");

    /// <summary>One word that the shell passes on unchanged.</summary>
    public static string Quote(string word) => $"'{word.Replace("'", @"'\''", StringComparison.Ordinal)}'";

    /// <summary>Splits at spaces, honouring quotes and backslashes. Nothing is expanded.</summary>
    /// <exception cref="PloinkyException">A quote is not closed.</exception>
    public static List<string> Split(string line)
    {
        List<string> words = [];
        StringBuilder? word = null;
        char? quote = null;
        for (var at = 0; at < line.Length; at++)
        {
            var c = line[at];
            if (quote is null && char.IsWhiteSpace(c))
            {
                EndWord();
                continue;
            }

            word ??= new();
            if (c == quote || (quote is null && c is '\'' or '"'))
            {
                quote = quote is null ? c : null;
            }
            else
            {
                var escapes = c == '\\' && at + 1 < line.Length
                    && (quote is null || (quote == '"' && line[at + 1] is '"' or '\\' or '$' or '`'));
                word.Append(escapes ? line[++at] : c);
            }
        }

        EndWord();
        return quote is null ? words : throw new PloinkyException($"The quote {quote} is not closed.");

        void EndWord()
        {
            if (word is not null)
            {
                words.Add(word.ToString());
                word = null;
            }
        }
    }
}

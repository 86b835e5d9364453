using System.Text;

namespace Ploinky.Core.Processes;

/// <summary>
/// Agents are written for a container. On the host, this turns their <c>/code</c> and <c>/Agent</c> into the real folders.
/// </summary>
/// <param name="folders">The host folder for each container path.</param>
public sealed class ContainerPaths(IReadOnlyDictionary<string, string> folders)
{
    /// <summary>Translates one argument or path.</summary>
    public string ToHost(string path) => FolderAt(path, 0) is var (from, to) ? to + path[from.Length..] : path;

    /// <summary>Translates the paths in a shell command, quoting each folder to suit the quotes that it stands in.</summary>
    public string ShellToHost(string script)
    {
        var result = new StringBuilder();
        char? quote = null;
        for (var at = 0; at < script.Length; at++)
        {
            var c = script[at];
            if ((at == 0 || " \t\n'\"=:;&|(<>`".Contains(script[at - 1])) && FolderAt(script, at) is var (from, to))
            {
                result.Append(quote switch
                {
                    '\'' => Shell.Quote(to)[1..^1],
                    '"' => string.Concat(to.Select(special => "$`\"\\".Contains(special) ? $"\\{special}" : $"{special}")),
                    _ => Shell.Quote(to),
                });
                at += from.Length - 1;
                continue;
            }

            result.Append(c);
            if (c == '\\' && quote != '\'' && at + 1 < script.Length)
            {
                result.Append(script[++at]);
            }
            else if (c == quote || (quote is null && c is '\'' or '"'))
            {
                quote = quote is null ? c : null;
            }
        }

        return result.ToString();
    }

    private (string From, string To)? FolderAt(string text, int at)
    {
        foreach (var (from, to) in folders)
        {
            var end = at + from.Length;
            if (from != to
                && text.AsSpan(at).StartsWith(from, StringComparison.Ordinal)
                && (end == text.Length || "/ \t\n'\":;&|)`".Contains(text[end])))
            {
                return (from, to);
            }
        }

        return null;
    }
}

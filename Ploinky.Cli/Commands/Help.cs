using System.CommandLine;
using Ploinky.Cli.Terminal;
using Ploinky.Core;
using Ploinky.Core.Names;

namespace Ploinky.Cli.Commands;

internal static class Help
{
    private static readonly string[] FirstSteps =
        ["start", "client tool echo -message Hello", "new agent mine hello", "enable agent hello"];

    public static Verb Verb =>
        new Verb(
            "help", "Show the commands, or one of them with examples", call => Show(call, Find(call.Commands.Root, call.All("COMMAND"))))
            .MayTakeMany("COMMAND", "The words of a command")
            .Example("help", "help enable agent");

    public static void Show(Call call, Verb verb)
    {
        var (output, root) = (call.Out, call.Commands.Root);
        output.Line(verb.Description is "" ? $"Usage: ploinky {verb.Path} COMMAND" : verb.Description!.TrimEnd('.') + ".");
        if (verb == root)
        {
            output.Line("\nUsage: ploinky COMMAND, or ploinky alone for a prompt. The workspace is the current folder.");
            var width = call.Commands.Sections.SelectMany(section => Rows(section.Verbs)).Max(row => row.Name.Length);
            foreach (var section in call.Commands.Sections)
            {
                List(output, section.Title, Rows(section.Verbs), width);
            }
        }
        else
        {
            List(output, "Usage", verb.Run is null ? [] : [($"ploinky {verb.Usage}", null)]);
            List(output, "Commands", Rows(Below(verb)));
            List<(string, string?)> verbatim = verb.Rest is { } rest ? [rest] : [];
            List(output, "Arguments", [.. verb.Arguments.Select(one => (one.Name, one.Description)), .. verbatim]);
        }

        List(output, "Options", [.. verb.Options.Union(root.Options.Where(option => option.Recursive)).Select(Row)]);
        var examples = verb == root ? FirstSteps : verb.Examples.Concat(Below(verb).SelectMany(below => below.Examples.Take(1)));
        List(output, "Examples", [.. examples.Select(example => ($"ploinky {example}", (string?)null))]);
    }

    private static Verb Find(Verb root, string[] words) => words.Aggregate(root, (parent, word) =>
        (Verb?)parent.Subcommands.FirstOrDefault(child => child.Name == word || child.Aliases.Contains(word))
        ?? throw new PloinkyException(
            $"'{string.Join(' ', words)}' is not a command.{NearNames.Hint(word, parent.Subcommands.Select(child => child.Name))}"));

    private static IEnumerable<Verb> Below(Verb verb) => verb.Subcommands.Cast<Verb>().SelectMany(child => Below(child).Prepend(child));

    private static List<(string Name, string? Text)> Rows(IEnumerable<Verb> verbs) =>
        [.. verbs.Where(verb => verb is { Hidden: false, IsShorthand: false, Run: not null })
            .Select(verb => (verb.Usage, verb.Description))];

    private static (string, string?) Row(Option option) =>
        ($"{string.Join(", ", option.Aliases.Append(option.Name))} {option.HelpName}".TrimEnd(), option.Description);

    private static void List(Output output, string title, List<(string Name, string? Text)> rows, int? width = null)
    {
        if (rows.Count > 0)
        {
            output.Line($"\n{output.Paint(title, Tone.Strong)}");
            width ??= rows.Max(row => row.Name.Length);
            rows.ForEach(row => output.Line($"  {row.Name.PadRight(width.Value)}  {row.Text}".TrimEnd()));
        }
    }
}

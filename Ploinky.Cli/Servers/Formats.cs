using System.CommandLine;
using Ploinky.Cli.Commands;

namespace Ploinky.Cli.Servers;

/// <summary>ToolHive's spelling of <c>--json</c>.</summary>
internal static class Formats
{
    public const string Flag = "--format";

    public static Verb WithFlag(Verb verb, params string[] more)
    {
        string[] formats = ["text", "json", .. more];
        verb.Option(Flag, "FORMAT", string.Join(", ", formats));
        ((Option<string>)verb.Options[^1]).AcceptOnlyFromAmong(formats);
        return verb;
    }
}

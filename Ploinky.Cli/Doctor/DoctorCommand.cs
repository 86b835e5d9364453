using System.Text.Json.Nodes;
using Ploinky.Cli.Commands;
using Ploinky.Cli.Terminal;

namespace Ploinky.Cli.Doctor;

internal enum Verdict
{
    Ok,
    Warning,
    Failed,
}

/// <param name="Message">What was found and, unless all is well, how to mend it.</param>
internal sealed record Finding(string Subject, Verdict Verdict, string Message);

internal static class DoctorCommand
{
    public static Verb Verb =>
        new Verb("doctor", "Check the engine, ports, manifests and variables, and say how to mend each", RunAsync).Example("doctor");

    private static async Task RunAsync(Call call)
    {
        var findings = await new Checkup(call).RunAsync();
        call.ExitCode = findings.Any(finding => finding.Verdict == Verdict.Failed) ? 1 : 0;
        var width = findings.Max(finding => finding.Subject.Length);
        call.Out.Show(
            () => new JsonObject
            {
                ["ok"] = call.ExitCode == 0,
                ["checks"] = new JsonArray([.. findings.Select(finding => new JsonObject
                {
                    ["subject"] = finding.Subject,
                    ["status"] = $"{finding.Verdict}".ToLowerInvariant(),
                    ["message"] = finding.Message,
                })]),
            },
            () => findings.ForEach(finding =>
                call.Out.Line($"{Mark(call.Out, finding.Verdict)} {finding.Subject.PadRight(width)}  {Output.Harmless(finding.Message)}")));
    }

    private static string Mark(Output output, Verdict verdict) => verdict switch
    {
        Verdict.Ok => output.Paint("✓", Tone.Good),
        Verdict.Warning => output.Paint("!", Tone.Wary),
        _ => output.Paint("✗", Tone.Bad),
    };
}

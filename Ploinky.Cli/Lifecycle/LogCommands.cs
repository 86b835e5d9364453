using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Ploinky.Cli.Commands;
using Ploinky.Cli.Hosting;
using Ploinky.Cli.Terminal;

namespace Ploinky.Cli.Lifecycle;

internal static class LogCommands
{
    private const int DefaultLines = 200;
    private const string Whose = "A workload. Ploinky's own log by default";

    public static IReadOnlyList<Verb> Verbs =>
    [
        new Verb(
            "logs",
            "Show a workload's output, or Ploinky's own log",
            call => ShowAsync(call, call.Has("--proxy") ? null : call.Optional("NAME"), call.Number("--tail"), call.Has("--follow")))
            .Flag("--proxy", "Ploinky's own log, which has the Router's")
            .MayTake("NAME", Whose, session => session.WorkloadNames)
            .Flag("--follow -f", "Go on until Ctrl+C")
            .Option("--tail -n", "COUNT", $"How many of the last lines. {DefaultLines} by default")
            .Example("logs demo --follow"),
        new Verb("logs tail", "Follow a log", call => ShowAsync(call, call.Optional("NAME"), 10, follow: true))
            .MayTake("NAME", Whose, session => session.WorkloadNames)
            .Example("logs tail"),
        new Verb(
            "logs last",
            "Show the last lines of a log",
            call => ShowAsync(call, call.Optional("NAME"), call.Number("COUNT"), follow: false))
            .MayTake("COUNT", $"{DefaultLines} by default")
            .MayTake("NAME", Whose, session => session.WorkloadNames)
            .Example("logs last 50"),
    ];

    private static async Task ShowAsync(Call call, string? name, int? count, bool follow)
    {
        try
        {
            if (name is null || (name == "router" && !call.WorkloadNames.Contains(name)))
            {
                await ShowOwnAsync(call, count ?? DefaultLines, follow);
                return;
            }

            await call.Router().ReadLogAsync(
                call.WorkloadName(name),
                count ?? DefaultLines,
                follow,
                line => call.Out.Line(call.Out.IsJson
                    ? new JsonObject { ["line"] = line }.ToJsonString()
                    : Console.IsOutputRedirected ? line : Output.Harmless(line)),
                call.Cancellation);
        }
        catch (OperationCanceledException) when (follow)
        {
            // Ctrl+C is how following ends.
        }
    }

    private static async Task ShowOwnAsync(Call call, int count, bool follow)
    {
        var path = RotatingLog.PathIn(call.Workspace);
        void Print(string line) => call.Out.Line(call.Out.IsJson || Console.IsOutputRedirected ? line : Readable(call.Out, line));

        long offset = 0;
        var lines = ReadFrom(path, ref offset);
        for (var age = 1; age <= RotatingLog.OlderFiles && lines.Count < count; age++)
        {
            long start = 0;
            lines.InsertRange(0, ReadFrom($"{path}.{age}", ref start));
        }

        lines.TakeLast(count).ToList().ForEach(Print);
        while (follow)
        {
            await Task.Delay(200, call.Cancellation);
            if ((new FileInfo(path) is { Exists: true } file ? file.Length : 0) < offset)
            {
                ReadFrom($"{path}.1", ref offset).ForEach(Print);
                offset = 0;
            }

            ReadFrom(path, ref offset).ForEach(Print);
        }
    }

    /// <summary>The whole lines from the offset on, which is moved past them.</summary>
    private static List<string> ReadFrom(string path, ref long offset)
    {
        using var bytes = new MemoryStream();
        try
        {
            using var file =
                new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete) { Position = offset };
            file.CopyTo(bytes);
        }
        catch (IOException e) when (e is FileNotFoundException or DirectoryNotFoundException)
        {
            return [];
        }

        var whole = bytes.GetBuffer().AsSpan(0, (int)bytes.Length).LastIndexOf((byte)'\n') + 1;
        offset += whole;
        return [.. Encoding.UTF8.GetString(bytes.GetBuffer(), 0, whole).Split('\n', StringSplitOptions.RemoveEmptyEntries)];
    }

    private static string Readable(Output output, string line)
    {
        try
        {
            if (JsonNode.Parse(line) is JsonObject entry && entry["Message"] is { } message
                && DateTimeOffset.TryParse($"{entry["Timestamp"]}", out var time))
            {
                var tone = $"{entry["LogLevel"]}" switch { "Warning" => Tone.Wary, "Error" or "Critical" => Tone.Bad, _ => Tone.Plain };
                var text = Output.Harmless($"{message}\n{entry["Exception"]}".TrimEnd());
                return $"{output.Paint($"{time.ToLocalTime():MM-dd HH:mm:ss}", Tone.Faint)} {output.Paint(text, tone)}";
            }
        }
        catch (JsonException)
        {
            // Shown as it is.
        }

        return Output.Harmless(line);
    }
}

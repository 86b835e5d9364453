using System.Text.Json.Nodes;
using Ploinky.Core;
using Ploinky.Core.Files;

namespace Ploinky.Cli.Terminal;

/// <summary>The values are ANSI's.</summary>
internal enum Tone
{
    Plain = 0,
    Strong = 1,
    Faint = 2,
    Bad = 31,
    Good = 32,
    Wary = 33,
}

internal readonly record struct Cell(string? Text, Tone Tone = Tone.Plain)
{
    public static implicit operator Cell(string? text) => new(text);
}

/// <summary>Results go to standard output, as text or as one JSON value. Steps, warnings and errors go to standard error.</summary>
internal sealed class Output(bool isJson)
{
    private static readonly bool IsDumb = Environment.GetEnvironmentVariable("TERM") == "dumb";
    private static readonly bool WantsColour = !IsDumb && string.IsNullOrEmpty(Environment.GetEnvironmentVariable("NO_COLOR"));

    private readonly Lock _turn = new();
    private bool _showsProgress;
    private bool _hasAnswered;

    public bool IsJson { get; } = isJson;

    /// <summary>Whether standard output holds only the result, so that what was done is told with the steps.</summary>
    public bool KeepsResultsApart { get; set; } = isJson;

    public static int Columns => Console.WindowWidth is > 0 and var width ? width : 80;

    public Feedback Feedback => new(Step, Progress, Warn);

    /// <summary>Other people's text, such as a log or a description, with nothing in it that a terminal would obey.</summary>
    public static string Harmless(string text) =>
        !text.Any(IsControl) ? text : string.Concat(text.Select(c => IsControl(c) ? '\uFFFD' : c));

    public string Paint(string text, Tone tone) => Paint(text, tone, Console.IsOutputRedirected || IsJson);

    /// <summary>A line of the result, exactly as given.</summary>
    public void Line(string text)
    {
        _hasAnswered = true;
        Write(Console.Out, text);
    }

    public void Json(JsonNode json) => Line(StateFile.Format(json).TrimEnd());

    /// <summary>The result in whichever form was asked for.</summary>
    public void Show(Func<JsonNode> json, Action text) => (IsJson ? () => Json(json()) : text)();

    /// <summary>Something that the command has done.</summary>
    public void Done(string text) => Write(KeepsResultsApart ? Console.Error : Console.Out, $"{Paint("✓", Tone.Good)} {Harmless(text)}");

    public void Step(string text) => Write(Console.Error, Harmless(text));

    public void Warn(string text) => Write(Console.Error, $"{Paint("warning:", Tone.Wary, Console.IsErrorRedirected)} {Harmless(text)}");

    public void Error(string text) => Write(Console.Error, $"{Paint("error:", Tone.Bad, Console.IsErrorRedirected)} {Harmless(text)}");

    /// <summary>A line that the next one replaces. Only a terminal gets it.</summary>
    public void Progress(string text)
    {
        if (!Console.IsErrorRedirected && !IsDumb)
        {
            lock (_turn)
            {
                Console.Error.Write($"\r\e[K{Paint(Cut(OneLine(text), Columns - 1), Tone.Faint, isPlain: false)}");
                _showsProgress = true;
            }
        }
    }

    /// <summary>Aligned columns. On a terminal the last one is cut to fit.</summary>
    public void Table(string[] headings, IEnumerable<Cell[]> rows)
    {
        List<Cell[]> all = [[.. headings.Select(heading => new Cell(heading, Tone.Strong))], .. rows];
        var widths = headings.Select((_, column) => all.Max(row => OneLine(row[column].Text).Length) + 2).ToArray();
        var room = Console.IsOutputRedirected ? int.MaxValue : Math.Max(20, Columns - 1 - widths[..^1].Sum());
        foreach (var row in all)
        {
            var leading = row[..^1].Select((cell, column) => Paint(OneLine(cell.Text).PadRight(widths[column]), cell.Tone));
            Line((string.Concat(leading) + Paint(Cut(OneLine(row[^1].Text), room), row[^1].Tone)).TrimEnd());
        }
    }

    /// <summary>Ends the command's output. A script that asked for JSON always gets some.</summary>
    public void Finish(bool succeeded, string? error)
    {
        EraseProgress();
        if (error is not null)
        {
            Error(error);
        }

        if (IsJson && !_hasAnswered)
        {
            Json(error is null ? new JsonObject { ["ok"] = succeeded } : new() { ["ok"] = false, ["error"] = error });
        }
    }

    public void EraseProgress()
    {
        lock (_turn)
        {
            if (_showsProgress)
            {
                Console.Error.Write("\r\e[K");
                _showsProgress = false;
            }
        }
    }

    private static bool IsControl(char c) => char.IsControl(c) && c is not ('\n' or '\t');

    private static string OneLine(string? text) => Harmless((text ?? "").ReplaceLineEndings(" ").Replace('\t', ' '));

    private static string Cut(string text, int room) => text.Length <= room ? text : $"{text[..Math.Max(0, room - 1)]}…";

    private static string Paint(string text, Tone tone, bool isPlain) =>
        isPlain || !WantsColour || tone == Tone.Plain ? text : $"\e[{(int)tone}m{text}\e[0m";

    private void Write(TextWriter writer, string line)
    {
        lock (_turn)
        {
            EraseProgress();
            writer.WriteLine(line);
        }
    }
}

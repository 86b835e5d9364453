using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text;
using Ploinky.Cli.Commands;
using Ploinky.Core;
using Ploinky.Core.Files;
using Ploinky.Core.Processes;

namespace Ploinky.Cli.Terminal;

/// <summary>What <c>ploinky</c> alone gives: a prompt on a terminal, and otherwise a command for each line of its input.</summary>
internal sealed class Repl(CommandTree commands, bool debug)
{
    private const string Prompt = "ploinky> ";
    private const int HistoryLines = 1000;

    private readonly Session _session = new();
    private readonly Output _output = new(isJson: false);

    private string HistoryFile => Path.Join(_session.Workspace.State, "history");

    public Task<int> RunAsync() => Console.IsInputRedirected || Console.IsOutputRedirected ? RunScriptAsync() : ConverseAsync();

    private static bool IsGoodbye(string? line) => line?.Trim() is null or "exit" or "quit";

    private static async Task<int> RunInShellAsync(string line)
    {
        using var ours = PosixSignalRegistration.Create(PosixSignal.SIGINT, signal => signal.Cancel = true);
        using var process = Process.Start("/bin/sh", ["-c", line]);
        await process.WaitForExitAsync();
        return process.ExitCode;
    }

    /// <summary>Stops at the first failure, as a script should.</summary>
    private async Task<int> RunScriptAsync()
    {
        var isEmpty = true;
        for (var line = await Console.In.ReadLineAsync(); !IsGoodbye(line); line = await Console.In.ReadLineAsync(), isEmpty = false)
        {
            if (await RunAsync(line!, null) is not 0 and var code)
            {
                return code;
            }
        }

        return isEmpty ? await commands.RunAsync(["help"]) : 0;
    }

    private async Task<int> ConverseAsync()
    {
        _output.Line($"The workspace is {_session.Workspace.Root}. Type help for the commands, and exit to leave.");
        List<string> history = File.Exists(HistoryFile) ? [.. File.ReadLines(HistoryFile)] : [];
        for (var line = ReadLine(history); !IsGoodbye(line); line = ReadLine(history))
        {
            await RunAsync(line!, history);
        }

        return 0;
    }

    private async Task<int> RunAsync(string line, List<string>? history)
    {
        try
        {
            string[] words = line.TrimStart().StartsWith('#') ? [] : [.. Shell.Split(line)];
            var verb = CommandTree.VerbOf(commands.Parse(words).Parsed);
            var isProgram = history is not null && verb == commands.Root && words is [var first, ..]
                && (_session.Settings("PATH") ?? "").Split(':').Any(folder => File.Exists(Path.Combine(folder, first)));

            // A line that names no command may be a mistyped one that holds a secret.
            if (history is not null && words is not [] && history.LastOrDefault() != line && !verb.IsPrivate)
            {
                history.Add(line);
                Save(verb == commands.Root && !isProgram ? null : line);
            }

            return words is [] ? 0 : await (isProgram ? RunInShellAsync(line) : commands.RunAsync(debug ? ["--debug", .. words] : words));
        }
        catch (Exception e) when (e is PloinkyException or IOException or UnauthorizedAccessException)
        {
            _output.Error(e.Message);
            return 1;
        }
    }

    /// <summary>A folder does not become a workspace by having a prompt opened in it.</summary>
    private void Save(string? line)
    {
        if (line is not null && Directory.Exists(_session.Workspace.Home))
        {
            using var held = _session.Workspace.Lock();
            var lines = (File.Exists(HistoryFile) ? File.ReadAllLines(HistoryFile) : []).Append(line).TakeLast(HistoryLines);
            AtomicFile.Write(HistoryFile, Encoding.UTF8.GetBytes(string.Join('\n', lines) + "\n"), AtomicFile.OwnerOnly);
        }
    }

    /// <summary>Null for Ctrl+D on an empty line.</summary>
    private string? ReadLine(List<string> history)
    {
        var editor = new LineEditor(history, Complete);
        while (true)
        {
            // A line that is too long for the screen scrolls sideways.
            var room = Math.Max(1, Output.Columns - Prompt.Length - 1);
            var from = Math.Max(0, editor.Cursor - room);
            var shown = editor.Text[from..Math.Min(editor.Text.Length, from + room)];
            Console.Write($"\r{_output.Paint(Prompt, Tone.Strong)}{shown}\e[K\r\e[{Prompt.Length + editor.Cursor - from}C");

            var key = Prompts.ReadKey();
            if (key.Key == ConsoleKey.Enter || key.KeyChar == '\x03' || (key.KeyChar == '\x04' && editor.Text is ""))
            {
                Console.WriteLine();
                return key.KeyChar switch { '\x03' => "", '\x04' => null, _ => editor.Text };
            }

            if (editor.Press(key) is [_, ..] choices)
            {
                Console.WriteLine($"\n{string.Join("  ", choices)}");
            }
        }
    }

    private List<string> Complete(string[] words)
    {
        try
        {
            return Completion.For(commands, words);
        }
        catch (PloinkyException)
        {
            // The command will say what is broken, once it is run.
            return [];
        }
    }
}

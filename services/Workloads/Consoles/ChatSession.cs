using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Ploinky.Core;
using Ploinky.Core.Processes;
using Ploinky.Core.Workspaces;
using Ploinky.Workloads.Exec;

namespace Ploinky.Workloads.Consoles;

/// <summary>A program that reads lines. It has a terminal, since many would hold their answers back in a pipe.</summary>
/// <param name="alwaysEnvelope">Whether a message with no attachments is sent as JSON too.</param>
internal sealed class ChatSession(ConsoleSettings settings, Workspace workspace, bool alwaysEnvelope) : ConsoleSession(settings)
{
    /// <summary>No echo and no limit on a line's length, then a NUL to say that this is so.</summary>
    private const string Prelude = """stty raw -echo 2>/dev/null; export PS1= PS2= NO_COLOR=1 PAGER=cat; printf '\0'; """;

    /// <summary>In place of a bare sh, which as BusyBox's would echo each line and cut it at 1,024 bytes.</summary>
    private const string LineByLine = """while IFS= read -r line; do command eval "$line"; done""";

    private const int LongestId = 100;

    private readonly TaskCompletionSource _listening = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly HashSet<string> _taken = [];

    /// <summary>Wide, so that the program leaves the wrapping of lines to the page.</summary>
    public static TerminalSize Size { get; } = new(200, 50, "dumb");

    protected override Task Listening => _listening.Task;

    /// <summary>The shell script that runs a command for a chat.</summary>
    public static string ScriptFor(string command) =>
        Prelude + (command.Trim() is "sh" or "/bin/sh" or "ash" or "/bin/ash" ? $"{command.Trim()} -c '{LineByLine}'" : command);

    public override JsonObject? Take(PageMessage message)
    {
        if (message.Type == "resize")
        {
            return null;
        }

        var text = (message.Data ?? throw new PloinkyException("An input needs \"data\".")).Replace("\r\n", "\n").TrimEnd('\r', '\n');
        ChatAttachment[] attachments = [.. (message.Attachments ?? []).Select(Checked)];
        var id = message.Id?.Length > LongestId ? throw new PloinkyException($"An id has at most {LongestId} characters.") : message.Id;
        lock (_taken)
        {
            if (id is null || !_taken.Contains(id))
            {
                Send((program, stop) => program.Channel.SendAsync(ExecFrame.Input, LineFor(program, text, attachments), stop));
                Record(new() { ["type"] = "message", ["id"] = id, ["data"] = text, ["attachments"] = Json(attachments) });
                _ = id is not null && _taken.Add(id);
            }
        }

        return id is null ? null : new() { ["type"] = "taken", ["id"] = id };
    }

    protected override void Show(string output)
    {
        _ = output.Contains('\0') && _listening.TrySetResult();

        // Under the lock, so that no answer is recorded before its question.
        lock (_taken)
        {
            base.Show(output.Replace("\0", ""));
        }
    }

    /// <summary>The id becomes part of a path.</summary>
    private static ChatAttachment Checked(ChatAttachment? attachment) =>
        attachment is { Id.Length: 48 } && attachment.Id.All(char.IsAsciiHexDigitLower)
            ? attachment with { LocalPath = null }
            : throw new PloinkyException("An attachment's id must be that of a shared blob.");

    private static JsonNode? Json(IEnumerable<ChatAttachment> attachments) =>
        JsonSerializer.SerializeToNode(attachments, ConsoleJson.Options);

    private byte[] LineFor(ExecConnection program, string text, ChatAttachment[] attachments)
    {
        var shared = program.IsInContainer ? "/shared" : workspace.Shared;
        var line = attachments is [] && !alwaysEnvelope ? text : new JsonObject
        {
            ["__webchatMessage"] = 1,
            ["version"] = 1,
            ["text"] = text,
            ["attachments"] = Json(attachments.Select(attachment => attachment with { LocalPath = $"{shared}/{attachment.Id}" })),
        }.ToJsonString(ConsoleJson.Options);
        return Encoding.UTF8.GetBytes(line + "\n");
    }
}

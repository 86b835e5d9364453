using System.Text.Json.Nodes;
using Ploinky.Cli.Commands;
using Ploinky.Cli.Hosting;
using Ploinky.Core.Processes;
using Ploinky.Core.Workspaces;

namespace Ploinky.Cli.Access;

/// <summary>The commands that print a page's login link, and start Ploinky if need be.</summary>
internal static class PageCommands
{
    public static IReadOnlyList<Verb> Verbs =>
    [
        WithRotate(new Verb("dashboard", "Print a link that opens the dashboard", call => PrintAsync(call, "dashboard")))
            .Example("dashboard", "dashboard --rotate"),
        WithAgent(new Verb("webtty", "Print a link that opens a terminal in the browser", call => PrintAsync(call, "webtty")))
            .Alias("webconsole")
            .MayTake("SHELL", "Such as bash or zsh. By default yours", _ => Shell.Interactive)
            .Example("webtty", "webtty --agent demo", "webconsole bash"),
        WithAgent(new Verb("webchat", "Print a link that opens a chat with an agent or a command", ChatAsync) { IsPrivate = true })
            .MayTake("PASSWORD", "Lets guests chat with the command, and do nothing else")
            .ThenVerbatim("COMMAND", "Runs in the workspace for each chat, not isolated. It is remembered")
            .Flag("--forget", "Drop the command and its password")
            .Example("webchat --agent demo", "webchat secret python bot.py"),
    ];

    private static Verb WithRotate(Verb verb) => verb.Flag("--rotate", "Make a new link, and end the old one with its logins");

    private static Verb WithAgent(Verb verb) => WithRotate(verb).Option("--agent -a", "AGENT", "The enabled agent to open it in");

    private static async Task ChatAsync(Call call)
    {
        if (call.Optional("PASSWORD") is { } password)
        {
            // One word may be a whole shell line, such as 'a | b'.
            var command = call.Rest is [var line] ? line : string.Join(' ', call.Rest.Select(QuoteIfNeeded));
            ChatCommand.Set(call.Workspace, password, command);
        }
        else if (call.Has("--forget"))
        {
            ChatCommand.Forget(call.Workspace);
            call.Out.Done("The chat's command and password are dropped");
            return;
        }

        await PrintAsync(call, "webchat", ChatCommand.Read(call.Workspace));
    }

    private static string QuoteIfNeeded(string word) =>
        word is not "" && word.All(c => char.IsAsciiLetterOrDigit(c) || "-_./:,@+".Contains(c)) ? word : Shell.Quote(word);

    private static async Task PrintAsync(Call call, string page, ChatCommand? chat = null)
    {
        var agent = call.Optional("--agent") is { } reference ? $"&agent={call.EnabledAgent(reference).Name}" : "";
        var shell = call.Optional("SHELL") is { } chosen ? $"&shell={Shell.CheckInteractive(Path.GetFileName(chosen))}" : "";

        // Standard output is the link's alone.
        call.Out.KeepsResultsApart = true;
        var router = await new Daemon(call).EnsureAsync();
        var made = await router.JsonAsync(
            HttpMethod.Post, $"api/v1beta/links/{page}?rotate={call.Has("--rotate")}", null, call.Cancellation);
        var url = $"{made!["url"]}{agent}{shell}";
        var guestUrl = chat is null ? null : $"{new Uri(new(url), ChatCommand.GuestPath)}";
        call.Out.Show(() => new JsonObject { ["url"] = url, ["guest_url"] = guestUrl }, () =>
        {
            call.Out.Line(url);
            call.Out.Step("Whoever has this link is the admin. --rotate ends it.");
            if (chat is not null)
            {
                call.Out.Step($"With the password, guests can chat with '{chat.Command}' at {guestUrl}");
            }
        });
    }
}

using Microsoft.AspNetCore.Http.HttpResults;
using Ploinky.Core;
using Ploinky.Core.Processes;
using Ploinky.Core.Workspaces;
using Ploinky.Workloads.Consoles;
using Ploinky.Workloads.Exec;

namespace Ploinky.Workloads.Api;

/// <param name="Agent">With none, the shell runs on this machine, in the workspace.</param>
internal sealed record TerminalRequest(string? Agent = null, string? Shell = null, int Cols = 80, int Rows = 24);

/// <param name="Agent">With none, the chat is with the command of <c>ploinky webchat PASSWORD COMMAND</c>.</param>
/// <param name="Envelope">Sends every message as JSON, and not only those with attachments.</param>
internal sealed record ChatRequest(string? Agent = null, bool Envelope = false);

internal sealed record OpenedConsole(string Id);

internal static class ConsolesApi
{
    /// <summary>A page that has gone without a word would otherwise keep its program alive, and waiting.</summary>
    private static readonly TimeSpan KeepAlive = TimeSpan.FromSeconds(20);

    public static void MapConsolesApi(this RouteGroupBuilder routes)
    {
        routes.MapPost("terminals", OpenTerminal).WithSummary("Start a shell beside an agent, or in the workspace");
        routes.MapGroup("terminals").MapSessions(ConsoleKind.Terminal);
        routes.MapPost("chats", (Body<ChatRequest> body, [AsParameters] Scope scope) => OpenChat(ConsoleKind.Chat, body.Value, scope))
            .WithSummary("Start a chat with an agent's cli, or with the workspace's chat command");
        routes.MapGroup("chats").MapSessions(ConsoleKind.Chat);
    }

    /// <summary>For those who have shown the Router the chat's password. They get the chat command and nothing else.</summary>
    public static void MapGuestChats(this IEndpointRouteBuilder routes)
    {
        var group = routes.MapGroup(ChatCommand.GuestChatsPath).ExcludeFromDescription();
        group.MapPost("", (Body<ChatRequest> body, [AsParameters] Scope scope) =>
            OpenChat(ConsoleKind.GuestChat, body.Value with { Agent = null }, scope));
        group.MapSessions(ConsoleKind.GuestChat);
    }

    private static void MapSessions(this RouteGroupBuilder routes, ConsoleKind kind)
    {
        routes.MapGet("{id}", (string id, HttpContext http, OpenConsoles consoles, long after = 0, bool ack = false) =>
            ViewAsync(http, consoles.Find(kind, id), after, ack)).WithSummary("Its WebSocket, from the event after the one given");
        routes.MapDelete("{id}", async (string id, OpenConsoles consoles) =>
        {
            await consoles.CloseAsync(kind, id);
            return TypedResults.NoContent();
        }).WithSummary("End it, with all that it started");
    }

    private static Created<OpenedConsole> OpenTerminal(Body<TerminalRequest> body, [AsParameters] Scope scope)
    {
        var (agent, shell, cols, rows) = body.Value;
        var start = scope.Start(agent, TerminalSession.RequestFor(shell, cols, rows));
        return Opened(scope.Consoles.Open(ConsoleKind.Terminal, settings => new TerminalSession(settings), start));
    }

    private static Created<OpenedConsole> OpenChat(ConsoleKind kind, ChatRequest chat, Scope scope)
    {
        var request = chat.Agent is null or ""
            ? new ExecRequest(Arguments: ["/bin/sh", "-c", ChatSession.ScriptFor(CommandOf(scope.Workspace))])
            : new(Script: ChatSession.ScriptFor(ExecRelay.CliOf(scope.View.Agent(chat.Agent))));
        var start = scope.Start(chat.Agent, request with { Terminal = ChatSession.Size });
        return Opened(scope.Consoles.Open(kind, settings => new ChatSession(settings, scope.Workspace, chat.Envelope), start));
    }

    private static string CommandOf(Workspace workspace) => ChatCommand.Read(workspace)?.Command
        ?? throw new PloinkyException("Name an agent, or set a command with 'ploinky webchat PASSWORD COMMAND'.");

    private static Created<OpenedConsole> Opened(string id) => TypedResults.Created((string?)null, new OpenedConsole(id));

    private static async Task ViewAsync(HttpContext http, ConsoleSession? session, long after, bool acknowledges)
    {
        var stopping = http.RequestServices.GetRequiredService<IHostApplicationLifetime>().ApplicationStopping;
        using var over = CancellationTokenSource.CreateLinkedTokenSource(http.RequestAborted, stopping);
        using var socket = http.WebSockets.IsWebSocketRequest
            ? await http.WebSockets.AcceptWebSocketAsync(new WebSocketAcceptContext
            {
                KeepAliveInterval = KeepAlive,
                KeepAliveTimeout = KeepAlive,
            })
            : throw new PloinkyException("This route takes a WebSocket.");
        using var viewer = new Viewer(socket, after, acknowledges);
        await viewer.ServeAsync(session, over.Token);
    }

    private sealed record Scope(OpenConsoles Consoles, WorkloadView View, ExecRelay Agents, WorkspaceExec Host, Workspace Workspace)
    {
        public StartProgram Start(string? agent, ExecRequest request) => (agent is null or "" ? null : View.Agent(agent)) is { } workload
            ? cancellation => Agents.OpenAsync(workload, request, cancellation)
            : cancellation => Host.OpenAsync(request, cancellation);
    }
}

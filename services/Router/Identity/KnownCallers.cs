using System.Collections.Concurrent;
using System.Text.Json;
using System.Text.Json.Nodes;
using Ploinky.Core.Files;
using Ploinky.Core.Network;
using Ploinky.Core.Workspaces;
using Ploinky.Router.Access;
using Ploinky.Router.Replicas;
using Ploinky.Router.Tokens;

namespace Ploinky.Router.Identity;

/// <summary>
/// Gives a service, which knows its caller only by name, that caller's claims. A user's are kept on disk, since a task may outlive the
/// Router. A user's token is kept in memory alone.
/// </summary>
internal sealed partial class KnownCallers(Workspace workspace, ApiTokens tokens, Siblings siblings, ILogger<KnownCallers> logger)
{
    /// <summary>These differ in every token, and say nothing of the user.</summary>
    private static readonly string[] Fleeting = ["exp", "iat", "nbf", "jti", "nonce", "at_hash", "auth_time", "sid"];

    private readonly ConcurrentDictionary<string, Caller> _users = new();

    /// <summary>For every request of a user's.</summary>
    public Caller Saw(Caller caller)
    {
        if (caller.Name.StartsWith(Callers.UserPrefix, StringComparison.Ordinal)
            && !ReferenceEquals(_users.GetValueOrDefault(caller.Name), caller))
        {
            _users[caller.Name] = caller;
        }

        return caller;
    }

    /// <summary>For each new token or login of a user's.</summary>
    public void Remember(Caller user)
    {
        // Any Router may be asked to run the user's tasks.
        _ = siblings.TellAsync(KnownCaller.Of(user));
        var claims = JsonObject.Create(user.Claims)!;
        Array.ForEach(Fleeting, claim => claims.Remove(claim));
        try
        {
            var file = FileOf(user.Name);
            if (!JsonNode.DeepEquals(file.Read()["claims"]?.ToJson(), claims))
            {
                Directory.CreateDirectory(workspace.StateFile("users"));
                file.Change(root => (root["name"], root["claims"]) = (user.Name, claims));
            }
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or InputException)
        {
            LogNotKept(user.Name, e.Message);
        }
    }

    /// <summary>The token that a user last came with.</summary>
    public AccessToken? TokenOf(string name) => _users.GetValueOrDefault(name)?.Token;

    public Caller ServiceFor(string name)
    {
        var isUser = name.StartsWith(Callers.UserPrefix, StringComparison.Ordinal);
        if (!isUser && !name.StartsWith(Callers.TokenPrefix, StringComparison.Ordinal))
        {
            return new(name, IsService: true);
        }

        // With no claims, a policy that forbids something to the caller's group would not apply.
        return (isUser ? _users.GetValueOrDefault(name) ?? Recall(name) : tokens.CallerNamed(name)) is { } caller
            ? caller with { IsService = true, IsAdmin = false }
            : new(name, IsService: true) { HasLapsed = true };
    }

    private Caller? Recall(string name)
    {
        try
        {
            return FileOf(name).Read()["claims"]?.ToJson() is { } claims
                ? _users.GetOrAdd(name, new Caller(name) { Claims = JsonElement.Parse(claims.ToJsonString()) })
                : null;
        }
        catch (InputException e)
        {
            LogNotKept(name, e.Message);
            return null;
        }
    }

    private StateFile FileOf(string name) =>
        new(workspace, Path.Join(workspace.State, "users", $"{Pass.HashOf(name)}.json"));

    [LoggerMessage(LogLevel.Warning, "The claims of {User} cannot be kept, so their tasks will not run after a restart: {Reason}")]
    private partial void LogNotKept(string user, string reason);
}

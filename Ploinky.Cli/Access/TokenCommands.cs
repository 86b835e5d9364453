using System.Text.Json.Nodes;
using Ploinky.Cli.Commands;
using Ploinky.Cli.Terminal;

namespace Ploinky.Cli.Access;

internal static class TokenCommands
{
    private const string Tokens = "api/v1beta/tokens";

    public static IReadOnlyList<Verb> Verbs =>
    [
        new Verb("token create", "Make an API token, which is shown only now", CreateAsync)
            .Takes("NAME", "Policies know its holder as token:NAME")
            .Repeatable("--group", "GROUP", "A group that its holder is in")
            .Option("--expires", "TIME", "How long it lasts, such as 12h or 90d. By default, until it is revoked")
            .Flag("--admin", "Let it manage Ploinky too")
            .Example("token create ci --group readers --expires 90d"),
        new Verb("token list", "List the API tokens", ListAsync).Example("token list"),
        new Verb("token revoke", "End an API token, and the logins that were made with it", RevokeAsync)
            .Takes("NAME", "The token's name")
            .Example("token revoke ci"),
    ];

    private static async Task CreateAsync(Call call)
    {
        var wanted = new JsonObject
        {
            ["name"] = call["NAME"],
            ["groups"] = new JsonArray([.. call.All("--group")]),
            ["admin"] = call.Has("--admin"),
            ["expires_in"] = call.Optional("--expires"),
        };
        var made = (await call.Router().JsonAsync(HttpMethod.Post, Tokens, wanted, call.Cancellation))!;
        call.Out.Show(() => made, () => call.Out.Line($"{made["token"]}"));
    }

    private static async Task ListAsync(Call call)
    {
        var tokens = (await call.Router().JsonAsync(HttpMethod.Get, Tokens, null, call.Cancellation))!["tokens"]!.AsArray();
        call.Out.Show(() => tokens, () => call.Out.Table(
            ["NAME", "ROLE", "GROUPS", "EXPIRES"],
            tokens.Select(Cell[] (token) =>
            [
                $"{token!["name"]}",
                (bool)token["admin"]! ? "admin" : "client",
                string.Join(", ", token["groups"]!.AsArray()),
                token["expires_at"] is { } expires ? $"{(DateTimeOffset)expires:u}" : "never",
            ])));
    }

    private static async Task RevokeAsync(Call call)
    {
        await call.Router().JsonAsync(HttpMethod.Delete, $"{Tokens}/{Uri.EscapeDataString(call["NAME"])}", null, call.Cancellation);
        call.Out.Done($"The token {call["NAME"]} is revoked");
    }
}

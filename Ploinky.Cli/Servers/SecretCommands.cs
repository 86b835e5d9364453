using System.Text.Json.Nodes;
using Ploinky.Cli.Commands;
using Ploinky.Cli.Lifecycle;
using Ploinky.Cli.Terminal;
using Ploinky.Core.Names;
using Ploinky.Core.Servers;

namespace Ploinky.Cli.Servers;

internal static class SecretCommands
{
    public static IReadOnlyList<Verb> Verbs =>
    [
        new Verb("secret set", "Store a secret, typed unseen or read from standard input", SetAsync)
            .Takes("NAME", "The secret", NamesIn).Example("secret set github-token"),
        new Verb("secret get", "Print a secret", Get).Takes("NAME", "The secret", NamesIn).Example("secret get github-token"),
        new Verb("secret list", "List the secrets' names", List).Alias("ls").Example("secret list"),
        new Verb("secret delete", "Remove a secret", DeleteAsync).Alias("rm")
            .Takes("NAME", "The secret", NamesIn).Example("secret delete github-token"),
        new Verb("secret setup", "Nothing needs setting up", call => call.Out.Done($"Secrets are kept in {Store(call).Path}"))
        {
            IsShorthand = true,
        }.Example("secret setup"),
    ];

    private static SecretStore Store(Session session) => new(session.Workspace);

    private static IEnumerable<string> NamesIn(Session session) => Store(session).Names;

    private static UnknownNameException Unknown(Call call) => new("secret", call["NAME"], NamesIn(call));

    private static Task SetAsync(Call call)
    {
        Store(call).Set(call["NAME"], Prompts.ReadSecret(call["NAME"]));
        call.Out.Done($"The secret {call["NAME"]} is set");
        return Watch.ApplyAsync(call);
    }

    private static void Get(Call call)
    {
        var value = Store(call).Find(call["NAME"]) ?? throw Unknown(call);
        call.Out.Show(() => new JsonObject { ["key"] = call["NAME"], ["value"] = value }, () => call.Out.Line(value));
    }

    private static void List(Call call) =>
        call.Out.Show(() => new JsonArray([.. NamesIn(call)]), () => NamesIn(call).ToList().ForEach(call.Out.Line));

    private static Task DeleteAsync(Call call)
    {
        call.Out.Done(Store(call).Remove(name => name == call["NAME"]) ? $"The secret {call["NAME"]} is removed" : throw Unknown(call));
        return Watch.ApplyAsync(call);
    }
}

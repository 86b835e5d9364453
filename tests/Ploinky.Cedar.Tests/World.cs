using Ploinky.Cedar.Entities;
using Ploinky.Cedar.Values;
using Ploinky.Core.Files;

namespace Ploinky.Cedar.Tests;

/// <summary>The one request that the tests ask about, in the JSON that both evaluators read.</summary>
internal static class World
{
    public const string Entities = """
        [
          { "uid": { "type": "User", "id": "a" }, "parents": [{ "type": "Group", "id": "a" }], "tags": { "a": "ab", "": "a" },
            "attrs": { "age": 30, "groups": [{ "__entity": { "type": "Group", "id": "b" } }] } },
          { "uid": { "__entity": { "type": "User", "id": "b" } }, "parents": [], "attrs": { "age": 2 } },
          { "uid": { "type": "Group", "id": "a" }, "parents": [{ "type": "Group", "id": "b" }], "attrs": {} },
          { "uid": { "type": "Action", "id": "a" }, "parents": [{ "type": "Action", "id": "b" }], "attrs": {} },
          { "uid": { "type": "App::Doc", "id": "a" }, "parents": [{ "type": "Group", "id": "c" }],
            "attrs": { "owner": { "__entity": { "type": "User", "id": "b" } } } }
        ]
        """;

    public const string Context = """
        { "flag": true, "n": 2, "text": "aab", "list": [1, 2], "nested": { "inner": { "n": 1 } },
          "now": { "__extn": { "fn": "datetime", "arg": "2024-02-29T12:00:00Z" } } }
        """;

    private static readonly EntityStore Store = EntityStore.Read(ConfigFile.Parse(Entities, "entities.json"));

    public static Request Request { get; } = new(
        Store.Find(new("User", "a"))!,
        new EntityUid("Action", "a"),
        Store.Find(new("App::Doc", "a"))!,
        EntityStore.ReadRecord(ConfigFile.Parse(Context, "context.json")),
        Store);
}

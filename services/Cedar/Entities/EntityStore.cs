using System.Globalization;
using System.Text.Json;
using Ploinky.Cedar.Evaluation;
using Ploinky.Cedar.Syntax;
using Ploinky.Cedar.Values;
using Ploinky.Core.Files;

namespace Ploinky.Cedar.Entities;

/// <summary>Entities read from Cedar's JSON format. A name may also be one string: <c>Tool::"echo"</c> or <c>Tool::echo</c>.</summary>
public sealed class EntityStore
{
    private static readonly string[] Parts = ["uid", "attrs", "parents", "tags"];

    private readonly Dictionary<EntityUid, Entity> _entities = [];

    private EntityStore()
    {
    }

    public static EntityStore Empty { get; } = new();

    /// <exception cref="InputException">It is not a list of entities, or one of them is its own ancestor.</exception>
    public static EntityStore Read(ConfigNode list)
    {
        var store = new EntityStore();
        foreach (var node in list.Items)
        {
            var entity = ReadEntity(node);
            if (!store._entities.TryAdd(entity.Uid, entity))
            {
                throw node.Error($"is {entity.Uid} for a second time.");
            }

            if (Entity.Reaches(entity.Parents, entity.Uid, store.Find))
            {
                throw node.Error($"makes {entity.Uid} its own ancestor.");
            }
        }

        return store;
    }

    public Entity? Find(EntityUid uid) => _entities.GetValueOrDefault(uid);

    internal static RecordValue ReadRecord(ConfigNode? node) =>
        node is null ? RecordValue.Empty
        : RecordValue.Of(node.Members.ToDictionary(member => member.Key, member => ReadValue(member.Value)));

    private static Entity ReadEntity(ConfigNode node) => node.Members.Keys.Except(Parts).FirstOrDefault() is { } stray
        ? throw node.Members[stray].Error($"is not part of an entity, which has {string.Join(", ", Parts)}.")
        : new(ReadUid(node.Required("uid")), ReadRecord(node["attrs"]).Attributes, [.. node["parents"]?.Items.Select(ReadUid) ?? []])
        {
            Tags = ReadRecord(node["tags"]).Attributes,
        };

    private static EntityUid ReadUid(ConfigNode node)
    {
        try
        {
            if (node.Kind != JsonValueKind.String)
            {
                node = node["__entity"] ?? node;
                var id = node.Members.GetValueOrDefault("id")?.AsText() ?? throw node.Error("needs \"id\".");
                return Parser.ParseUid($"{node.Required("type").AsText()}::\"\"") with { Id = id };
            }

            var text = node.AsText();
            return !text.EndsWith('"') && text.Split("::", 2) is [var type, var bare]
                ? Parser.ParseUid($"{type}::\"\"") with { Id = bare }
                : Parser.ParseUid(text);
        }
        catch (CedarSyntaxException)
        {
            throw node.Error("must name an entity, as Tool::\"echo\" or {\"type\": \"Tool\", \"id\": \"echo\"} do.");
        }
    }

    private static CedarValue ReadValue(ConfigNode node) => node.Kind switch
    {
        JsonValueKind.String => CedarValue.Of(node.Scalar!),
        JsonValueKind.True or JsonValueKind.False => CedarValue.Of(node.AsFlag()),
        JsonValueKind.Number when long.TryParse(node.Scalar, CultureInfo.InvariantCulture, out var number) => CedarValue.Of(number),
        JsonValueKind.Array => CedarValue.SetOf(node.Items.Select(ReadValue)),
        JsonValueKind.Object when node["__entity"] is { } entity => ReadUid(entity),
        JsonValueKind.Object when node["__extn"] is { } call => ReadExtension(call),
        JsonValueKind.Object => ReadRecord(node),
        _ => throw node.Error($"is {node.Scalar ?? "null"}, and Cedar has no null, no fraction and no number over 64 bits."),
    };

    private static CedarValue ReadExtension(ConfigNode call)
    {
        var make = Operations.Functions.GetValueOrDefault(call.Required("fn").AsText())
            ?? throw call.Required("fn").Error($"must be one of {string.Join(", ", Operations.Functions.Keys)}.");
        var value = make(CedarValue.Of(call.Required("arg").AsText()))!;
        return value is NoValue invalid ? throw call.Error($"is wrong: {invalid.Error}") : value;
    }
}

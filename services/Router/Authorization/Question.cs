using System.Text.Json;
using Ploinky.Cedar;
using Ploinky.Cedar.Entities;
using Ploinky.Cedar.Values;
using Ploinky.Policies;
using Ploinky.Router.Access;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Authorization;

/// <summary>A kind of thing that callers use, as Cedar policies name it.</summary>
internal sealed record Use(EntityUid Action, string Type)
{
    public static Use Tool { get; } = new(new("Action", "call_tool"), "Tool");

    public static Use Prompt { get; } = new(new("Action", "get_prompt"), "Prompt");

    public static Use Resource { get; } = new(new("Action", "read_resource"), "Resource");

    public static Use Api { get; } = new(new("Action", "call_api"), "Api");
}

/// <summary>Whether a caller may use one thing of one workload, put in Cedar's terms.</summary>
/// <param name="Name">As the workload itself knows it.</param>
/// <param name="Arguments">Null to ask whether any arguments would do.</param>
internal sealed record Question(Caller Caller, string Workload, Use Use, string Name, JsonBytes? Arguments) : IAttributes
{
    private static readonly string[] Hints = ["readOnlyHint", "destructiveHint", "idempotentHint", "openWorldHint"];

    /// <summary>The built-in service of which the workload is an alias.</summary>
    public string? Service { get; init; }

    /// <summary>A tool's, as its server lists them.</summary>
    public JsonBytes Annotations { get; init; }

    public string? HttpMethod { get; init; }

    /// <summary>Whether the name is a template, which stands for addresses that are not known yet.</summary>
    public bool IsTemplate { get; init; }

    IEnumerable<string> IAttributes.Names => Hints.Concat(["name", "uri", "workload", "method"]).Where(name => Find(name) is not null);

    /// <summary>The resource's own attributes.</summary>
    public CedarValue? Find(string name) => name switch
    {
        "uri" when Use != Use.Resource => null,
        "name" or "uri" => IsTemplate ? CedarValue.Unknown : CedarValue.Of(Name),
        "workload" => CedarValue.Of(Service ?? Workload),
        "method" => HttpMethod is null ? null : CedarValue.Of(HttpMethod),
        _ => Hints.Contains(name) && Annotations[name] is { Span: [(byte)'t' or (byte)'f', ..] } hint ? CedarValue.Of(hint.IsTrue) : null,
    };

    /// <summary>
    /// Why the rules deny it, or null if they allow it. That is for the audit log: it would tell a caller about the policy.
    /// </summary>
    public string? Objection(Rules rules)
    {
        var objection = rules.Fault;
        for (var i = 0; objection is null && i < rules.Authorization.Count; i++)
        {
            objection = ObjectionIn(rules.Authorization[i].Policies.Decide(RequestFor(rules.Authorization[i])));
        }

        return objection;
    }

    /// <summary>
    /// Cedar skips a forbid that fails, so a caller could get past one with an argument of the wrong type. Here it denies.
    /// </summary>
    private static string? ObjectionIn(Decision decision) => decision switch
    {
        { IsAllowed: true, Errors.Count: 0 } => null,
        { Reasons: [{ Effect: Effect.Forbid } forbid, ..] } => $"Forbidden by {forbid.Id}.",
        _ when decision.Errors.FirstOrDefault(error => error.Policy.Effect == Effect.Forbid) is { } error =>
            $"{error.Policy.Id} could not be decided: {error.Message}",
        _ when decision.IsAllowed || decision.Undecided.Any(policy => policy.Effect == Effect.Permit) => null,
        { Errors: [var error, ..] } => $"No policy permits it. {error.Policy.Id} could not be decided: {error.Message}",
        _ => "No policy permits it.",
    };

    /// <summary>What the operator wrote of an entity comes before what a token or a server says of it.</summary>
    private static Entity Describe(
        EntityUid uid, CedarConfig config, List<EntityUid> parents, IAttributes first, IAttributes? second = null)
    {
        var stored = config.Entities.Find(uid);
        parents.AddRange(stored?.Parents ?? []);
        return new(uid, new LayeredAttributes(stored?.Attributes, first, second), parents)
        {
            Tags = stored?.Tags ?? RecordValue.Empty.Attributes,
        };
    }

    private Request RequestFor(CedarConfig config)
    {
        var (claims, arguments) = (new ClaimAttributes(Caller.Claims), new ArgumentAttributes(Arguments));
        List<EntityUid> groups = [], owners = [new("Workload", Workload)];
        AddGroups(groups, "groups");
        AddGroups(groups, config.GroupClaim);
        if (Service is not null)
        {
            owners.Add(new("Workload", Service));
        }

        return new(
            Describe(new("Client", Caller.Claims.GetProperty("sub"u8).GetString()!), config, groups, claims),
            Use.Action,
            Describe(new(Use.Type, Name), config, owners, this, arguments),
            new(new LayeredAttributes(claims, arguments)),
            config.Entities);
    }

    private void AddGroups(List<EntityUid> groups, string? claim)
    {
        if (claim is not null && Caller.Claims.TryGetProperty(claim, out var names) && names.ValueKind == JsonValueKind.Array)
        {
            foreach (var name in names.EnumerateArray())
            {
                groups.Add(new("THVGroup", name.ToString()));
            }
        }
    }
}

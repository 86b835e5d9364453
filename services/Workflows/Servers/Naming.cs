using System.Text.Json;
using Ploinky.Policies;

namespace Ploinky.Workflows.Servers;

/// <summary>A member's tool or prompt, under the name that the member itself uses.</summary>
public sealed record Offer(string Workload, string Name);

/// <param name="Clashes">A sentence for each name that two offers were left with. The first of them has it.</param>
public sealed record NameTable(OrderedDictionary<string, Offer> Offers, IReadOnlyList<string> Clashes);

public enum ConflictRule
{
    Prefix,
    Priority,
    Manual,
}

/// <param name="Annotations">Those that overrides give, by the member's names for its tools.</param>
internal sealed record MemberRule(ToolView Tools, IReadOnlyDictionary<string, JsonElement> Annotations, bool ExcludesAll)
{
    public static MemberRule None { get; } = new(ToolView.Unchanged, new Dictionary<string, JsonElement>(), ExcludesAll: false);
}

/// <summary>Which of its members' tools a virtual server shows, and under which names.</summary>
public sealed record Naming
{
    internal const string Placeholder = "{workload}";

    public ConflictRule Rule { get; internal init; }

    internal string PrefixFormat { get; init; } = $"{Placeholder}_";

    internal IReadOnlyList<string> PriorityOrder { get; init; } = [];

    internal IReadOnlyDictionary<string, MemberRule> Members { get; init; } = new Dictionary<string, MemberRule>();

    internal bool ExcludesAll { get; init; }

    /// <summary>The workloads that the rules speak of.</summary>
    public IEnumerable<string> Mentioned => PriorityOrder.Union(Members.Keys);

    /// <summary>The members in the order in which they may claim a name.</summary>
    public IEnumerable<string> Rank(IReadOnlyList<string> members) => PriorityOrder.Intersect(members).Union(members);

    /// <summary>Filters, then renames, then settles conflicts.</summary>
    /// <param name="offers">In the order of <see cref="Rank"/>.</param>
    public NameTable NameTools(IEnumerable<Offer> offers) => Settle(offers.Where(Shows), OwnName, Rule);

    /// <summary>Prompts cannot be renamed, so the manual rule tells two apart by their prefixes.</summary>
    public NameTable NamePrompts(IEnumerable<Offer> offers) =>
        Settle(offers, offer => offer.Name, Rule == ConflictRule.Manual ? ConflictRule.Priority : Rule);

    /// <summary>A tool's entry in its member's list, as this server lists it.</summary>
    public JsonElement Present(Offer tool, string name, JsonElement entry)
    {
        var rule = RuleOf(tool.Workload);
        var hints = rule.Annotations.GetValueOrDefault(tool.Name) is { ValueKind: JsonValueKind.Object } given
            ? Values.Object(given.Members().UnionBy(entry.At("annotations").Members(), hint => hint.Name))
            : default;
        (string Name, JsonElement Value)[] changes =
            [("name", Values.Of(name)), ("description", Values.Of(rule.Tools.DescriptionOf(tool.Name))), ("annotations", hints)];
        return Values.Object(changes.Where(member => !member.Value.IsMissing()).UnionBy(entry.Members(), member => member.Name));
    }

    /// <summary>
    /// The tool that a prefixed name stands for, whether or not it was listed. A member that is down, or a policy that hides the tool,
    /// can then give its own answer.
    /// </summary>
    public Offer? Unprefix(string name, IEnumerable<string> members) =>
        Rule == ConflictRule.Prefix && Prefixed(name, members, PrefixOf).Where(Shows).ToList() is [var only] ? only : null;

    /// <summary>The tools that a step's <c>tool</c> may mean, by the first reading that has any. No filter applies.</summary>
    /// <param name="offers">All tools of the members, in the order of <see cref="Rank"/>.</param>
    public IReadOnlyList<Offer> Resolve(string tool, NameTable shown, IReadOnlyList<Offer> offers, IReadOnlyList<string> members)
    {
        var bare = offers.Where(offer => offer.Name == tool || OwnName(offer) == tool);
        IEnumerable<Offer> qualified =
        [
            .. members.Where(member => tool.StartsWith($"{member}.", StringComparison.Ordinal))
                .Select(one => new Offer(one, tool[(one.Length + 1)..])),
            .. Prefixed(tool, members, member => $"{member}."),
            .. PrefixFormat.Contains(Placeholder, StringComparison.Ordinal) ? Prefixed(tool, members, PrefixOf) : [],
            .. Prefixed(tool, members, member => $"{member}_"),
        ];
        IEnumerable<Offer>[] readings =
        [
            shown.Offers.TryGetValue(tool, out var listed) ? [listed] : [],
            qualified.Where(offers.Contains).Take(1),
            bare.Where(offer => PriorityOrder.Contains(offer.Workload)).Take(1),
            bare,
            qualified.Take(1),
        ];
        return readings.Select(reading => reading.ToList()).FirstOrDefault(found => found.Count > 0) ?? [];
    }

    private IEnumerable<Offer> Prefixed(string name, IEnumerable<string> members, Func<string, string> prefixOf) =>
        from member in members
        let prefix = prefixOf(member)
        where name.StartsWith(prefix, StringComparison.Ordinal)
        let own = name[prefix.Length..]
        let offer = new Offer(member, RuleOf(member).Tools.SourceOf(own))
        where OwnName(offer) == own
        select offer;

    private string PrefixOf(string workload) => PrefixFormat.Replace(Placeholder, workload, StringComparison.Ordinal);

    private MemberRule RuleOf(string workload) => Members.GetValueOrDefault(workload, MemberRule.None);

    private string OwnName(Offer tool) => RuleOf(tool.Workload).Tools.NameOf(tool.Name);

    private bool Shows(Offer tool) =>
        !ExcludesAll && RuleOf(tool.Workload) is { ExcludesAll: false } rule && rule.Tools.ShownAs(tool.Name) is not null;

    private NameTable Settle(IEnumerable<Offer> offers, Func<Offer, string> nameOf, ConflictRule rule)
    {
        var named = offers.GroupBy(nameOf).SelectMany(rivals => rule switch
        {
            ConflictRule.Manual => rivals.Select(offer => (Name: rivals.Key, Offer: offer)),
            ConflictRule.Priority when rivals.Count() == 1 || PriorityOrder.Contains(rivals.First().Workload) =>
                [(rivals.Key, rivals.First())],
            _ => rivals.Select(offer => (Name: PrefixOf(offer.Workload) + rivals.Key, Offer: offer)),
        });
        var byName = named.GroupBy(one => one.Name, one => one.Offer).ToList();
        return new(
            new(byName.Select(claims => KeyValuePair.Create(claims.Key, claims.First()))),
            [
                .. from claims in byName
                   where claims.Count() > 1
                   select $"'{claims.Key}' is offered by {string.Join(" and ", claims.Select(offer => offer.Workload))}.",
            ]);
    }
}

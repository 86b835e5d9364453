using System.Text.Json;
using Ploinky.Router.Aggregation;
using Ploinky.Workflows.Servers;

namespace Ploinky.Router.Virtual;

/// <summary>What the members list of one kind to one caller, and the names that the virtual server gives it. Immutable.</summary>
internal sealed class View
{
    private readonly Naming _naming;

    /// <param name="listings">In the order in which the members may claim a name.</param>
    public View(ListKind kind, Naming naming, IEnumerable<Listing> listings)
    {
        _naming = naming;
        Listings = new(listings.Select(listing => KeyValuePair.Create(listing.Workload, listing)));
        Offers = [.. Listings.Values.SelectMany(listing => listing.Items.Keys, (listing, name) => new Offer(listing.Workload, name))];
        Names = kind == ListKind.Tools ? naming.NameTools(Offers)
            : kind == ListKind.Prompts ? naming.NamePrompts(Offers)
            : new(new(Offers.DistinctBy(offer => offer.Name).Select(offer => KeyValuePair.Create(offer.Name, offer))), []);
    }

    public OrderedDictionary<string, Listing> Listings { get; }

    public IReadOnlyList<Offer> Offers { get; }

    public NameTable Names { get; }

    /// <summary>Why some members did not answer, or null if all did.</summary>
    public string? Silence =>
        string.Join(' ', Listings.Values.Select(listing => listing.Error).OfType<string>()) is [_, ..] why ? why : null;

    /// <summary>As its member lists it. The default for what it does not list.</summary>
    public JsonElement EntryOf(Offer? offer) => offer is null ? default : Listings[offer.Workload].Items.GetValueOrDefault(offer.Name);

    /// <summary>The tool that a client means.</summary>
    public Offer? Tool(string name) => Names.Offers.GetValueOrDefault(name) ?? _naming.Unprefix(name, Listings.Keys);

    /// <summary>The tools that a workflow's step may mean.</summary>
    public IReadOnlyList<Offer> Meanings(string tool) => _naming.Resolve(tool, Names, Offers, [.. Listings.Keys]);

    public Offer? StepTool(string tool) => Meanings(tool) is [var only] ? only : null;

    /// <summary>Why <see cref="StepTool"/> finds none.</summary>
    public string WhyNot(string tool) => Meanings(tool) is [_, _, ..] several
        ? $"'{tool}' could be {string.Join(" or ", several.Select(offer => $"{offer.Workload}.{offer.Name}"))}. Name one of them."
        : $"No member has the tool '{tool}'. {Silence}".TrimEnd();
}

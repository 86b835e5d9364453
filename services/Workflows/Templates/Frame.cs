using System.Text.Json;

namespace Ploinky.Workflows.Templates;

/// <summary>Gives what a template's paths start from, such as <c>params</c>.</summary>
internal delegate JsonElement Scope(string root);

internal delegate JsonElement Expression(Frame frame);

/// <summary>One use of one template.</summary>
internal sealed class Frame(Scope scope, int slots)
{
    private const int MostRounds = 1_000_000;

    private int _rounds;

    public Scope Scope => scope;

    /// <summary>The variables, and the dot of each <c>range</c> and <c>with</c>.</summary>
    public JsonElement[] Slots { get; } = new JsonElement[slots];

    /// <summary>A range within a range could otherwise hold a thread for as long as a caller likes.</summary>
    public void CountRound() =>
        _rounds = _rounds < MostRounds ? _rounds + 1 : throw new WorkflowException($"Its ranges go round more than {MostRounds} times.");
}

using Ploinky.Soplang.Graph;
using Ploinky.Soplang.Syntax;

namespace Ploinky.Soplang.Compilation;

/// <summary>
/// Names the statements that have no output. They are there for their side effects, so each keeps its name when
/// the lines around it move: under a new name it would run again.
/// </summary>
internal sealed class AnonymousNames(Scope scope, IEnumerable<Variable> previous, IEnumerable<Candidate> candidates)
{
    private readonly Dictionary<string, int> _occurrences = [];
    private readonly Dictionary<string, int> _lastSuffix = [];
    private Dictionary<string, string>? _earlier;
    private HashSet<string?>? _explicit;
    private HashSet<string>? _taken;

    public Candidate Name(Candidate candidate)
    {
        _explicit ??= [.. candidates.Select(other => other.Name)];
        _earlier ??= previous
            .Where(variable => variable.Definition?.Identity is not null)
            .ToDictionary(variable => variable.Definition!.Identity!, variable => variable.Id.Name[scope.Prefix.Length..]);
        _taken ??= [.. _earlier.Values];

        var identity = IdentityOf(candidate);
        if (!_earlier.TryGetValue(identity, out var name) || _explicit.Contains(name))
        {
            var stem = name = $"tmp{candidate.Statement.Line - 1}";
            while (_explicit.Contains(name) || !_taken.Add(name))
            {
                name = $"{stem}_{_lastSuffix[stem] = _lastSuffix.GetValueOrDefault(stem, 1) + 1}";
            }
        }

        return candidate with { Name = name, Identity = identity };
    }

    private string IdentityOf(Candidate candidate)
    {
        var (_, statement, block) = candidate;
        var agent = statement is { Command: "call", Arguments: [Literal literal, ..] } ? literal.Text : "";
        var text = $"{block.ChapterId} {block.ParagraphId} {agent} {statement.WrittenCommand} {statement.WrittenArguments}";
        return $"{_occurrences[text] = _occurrences.GetValueOrDefault(text) + 1} {text}";
    }
}

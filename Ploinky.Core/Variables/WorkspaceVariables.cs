using System.Collections;
using System.IO.Enumeration;
using Ploinky.Core.Configuration;
using Ploinky.Core.Files;
using Ploinky.Core.Manifests;
using Ploinky.Core.Workspaces;

namespace Ploinky.Core.Variables;

/// <summary>The variables that agents can ask for: from <c>.secrets</c>, else Ploinky's own environment, else <c>.env</c>.</summary>
/// <remarks>The files are read on first use, so a broken one fails only the agents that need a variable.</remarks>
public sealed class WorkspaceVariables(Workspace workspace, Limit limit, IDictionary environment)
{
    /// <summary>Ploinky's own credentials and wiring, which a manifest cannot get by naming them.</summary>
    private static readonly string[] Withheld =
    [
        "PLOINKY_TOKEN", "PLOINKY_SERVICE_KEY", "PLOINKY_AGENT_*", "ConnectionStrings*", "services__*", "OTEL_EXPORTER_*", "ASPIRE_*",
        "DCP_*", "DEBUG_SESSION_*",
    ];

    private readonly Lazy<VariableFile> _secrets = new(() => VariableFile.ReadSecrets(workspace.SecretsFile, limit));
    private readonly Lazy<VariableFile> _dotEnv = new(() => VariableFile.ReadDotEnv(workspace.DotEnvFile, limit));

    /// <summary>The agent's variables, and those of their values that came from the workspace and must stay out of logs.</summary>
    /// <param name="provided">Names that Ploinky sets itself.</param>
    /// <exception cref="InputException">A variable that the agent needs is not set.</exception>
    public (SortedDictionary<string, string> Values, HashSet<string> Secrets) For(
        IEnumerable<VariableRule> rules, string manifestPath, Func<string, bool> provided, bool allowMissing)
    {
        var values = new SortedDictionary<string, string>(StringComparer.Ordinal);
        HashSet<string> secrets = [];
        List<VariableRule> missing = [];
        foreach (var rule in rules.SelectMany(Expand).Reverse().DistinctBy(rule => rule.Name).Reverse())
        {
            var found = rule.Source is null ? null : rule.SecretsOnly ? _secrets.Value.Resolve(rule.Source) : Find(rule.Source);
            if ((found ?? rule.Default) is { } value)
            {
                values[rule.Name] = value;
            }

            if (!string.IsNullOrEmpty(found))
            {
                secrets.Add(found);
            }
            else if (string.IsNullOrEmpty(found ?? rule.Default) && !provided(rule.Name)
                && (rule.Need == Need.Required || (rule.Need == Need.Expected && found is null && !allowMissing)))
            {
                missing.Add(rule);
            }
        }

        return missing is [var first, ..] ? throw new InputException(manifestPath, first.Line, Explain(missing)) : (values, secrets);
    }

    private static bool Matches(string pattern, string name, bool ignoreCase = false) =>
        FileSystemName.MatchesSimpleExpression(pattern, name, ignoreCase);

    private static string Explain(List<VariableRule> missing) =>
        $"The agent needs {string.Join(", ", missing.Select(rule => rule.Source))}, which {(missing.Count == 1 ? "is" : "are")} not set. "
        + $"Run 'ploinky var {missing[0].Source} VALUE', or add {missing[0].Source}=VALUE to .ploinky/.secrets."
        + (missing.All(rule => rule.Need == Need.Expected)
            ? " To start without, pass --allow-missing-env or set PLOINKY_ALLOW_MISSING_ENV=true."
            : "");

    public bool IsSet(string name) => !string.IsNullOrEmpty(Find(name));

    public static bool IsWithheld(string name) => Withheld.Any(pattern => Matches(pattern, name, ignoreCase: true));

    private string? Find(string name) =>
        _secrets.Value.Resolve(name)
        ?? (IsWithheld(name) ? null : (string?)environment[name] ?? _dotEnv.Value.Raw(name));

    private IEnumerable<VariableRule> Expand(VariableRule rule)
    {
        if (!rule.Name.Contains('*'))
        {
            return [rule];
        }

        // A lone * means the workspace's variables but for API keys, and not the host's PATH and HOME.
        var names = _secrets.Value.Names.Concat(_dotEnv.Value.Names);
        names = rule.Name == "*"
            ? names.Where(name => !name.Replace("_", "").Contains("APIKEY", StringComparison.OrdinalIgnoreCase))
            : names.Concat(environment.Keys.Cast<string>()).Where(name => Matches(rule.Name, name));
        return names.Select(name => new VariableRule(name, name, null, Need.Optional, rule.Line));
    }
}

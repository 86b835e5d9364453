using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Ploinky.Core;
using Ploinky.Core.Files;
using Ploinky.Core.Servers;
using Ploinky.Servers.Registries;

namespace Ploinky.Servers.Adding;

/// <summary>Completes a draft from a registry's entry. Whatever the user gave wins.</summary>
internal sealed partial class EntryInputs
{
    private readonly Dictionary<string, (string? Value, bool IsSecret)> _variables = [];
    private readonly List<string> _missing = [];
    private readonly ServerDraft _draft;

    private EntryInputs(ServerDraft draft) => _draft = draft;

    [GeneratedRegex(@"\{([^{}]+)\}")]
    private static partial Regex Placeholder { get; }

    /// <exception cref="PloinkyException">The entry cannot be run, or needs something that the user did not give.</exception>
    public static void Apply(ListedServer server, ServerDraft draft, Func<string, string?> findSecret)
    {
        var entry = ConfigFile.Parse(server.Entry.ToJsonString(), server.FullName);
        var source = (entry["url"] ?? entry["image"])?.AsText()
            ?? throw new PloinkyException($"{server.FullName} has no package that Ploinky can run (oci, npm or pypi), and no remote URL.");

        // Read with a stand-in source, since the real one may have placeholders to fill.
        draft.Config["image"] = "unknown";
        var inputs = new EntryInputs(draft);
        inputs.Complete(entry, source, draft.Read(), findSecret);
        draft.Config["name"] ??= server.Name;
        if (inputs._missing.Count > 0)
        {
            throw new PloinkyException($"{server.Name} cannot start without:\n  {string.Join("\n  ", inputs._missing)}");
        }
    }

    private void Complete(ConfigNode entry, string source, RunConfig given, Func<string, string?> findSecret)
    {
        foreach (var variable in entry["variables"]?.Items ?? [])
        {
            var name = variable.Required("name").AsText();
            var secret = given.SecretVariables.GetValueOrDefault(name);
            var value = secret is null ? given.Environment.GetValueOrDefault(name) : findSecret(secret);
            _variables[name] = (value ?? variable["default"]?.AsScalar(), secret is not null || variable["secret"]?.AsFlag() == true);
            _draft.Section("env_vars").Remove(name);
            Check(variable, _variables[name].Value, $"-e {name}=VALUE");
        }

        CompleteAll(entry["env_vars"], given.SecretVariables, "-e", "env_vars");
        CompleteAll(entry["headers"], given.SecretHeaders, "--remote-forward-headers", "header_forward", "add_plaintext_headers");

        var config = _draft.Config;
        config.Remove("image");
        config[entry["url"] is null ? "image" : "remote_url"] = FillInTheOpen(source);
        if (given.Arguments.Count == 0 && entry["args"] is { } arguments)
        {
            config["cmd_args"] = new JsonArray([.. arguments.Items.Select(argument => FillInTheOpen(argument.AsScalar()))]);
        }

        config["transport"] ??= entry["transport"]?.ToJson();
        config["target_port"] ??= entry["target_port"]?.ToJson();
        if (config["permission_profile_name_or_path"] is null)
        {
            config["permission_profile"] ??= entry["permissions"]?.ToJson();
        }
    }

    private void CompleteAll(ConfigNode? inputs, IReadOnlyDictionary<string, string> bySecret, string flag, params string[] section)
    {
        foreach (var input in inputs?.Items.Where(input => !bySecret.ContainsKey(input.Required("name").AsText())) ?? [])
        {
            var (name, values) = (input.Required("name").AsText(), _draft.Section(section));
            var template = input["default"]?.AsScalar();
            var value = values[name]?.ToString() ?? (template is null ? null : Fill(template));
            Check(input, value ?? template, $"{flag} {name}=VALUE");
            if (value is not null)
            {
                values[name] = value;
            }

            if (input["secret"]?.AsFlag() == true || HoldsSecret(template ?? ""))
            {
                _draft.SecretNames.Add(name);
            }
        }
    }

    private void Check(ConfigNode input, string? value, string how)
    {
        var choices = input["choices"]?.Items.Select(choice => choice.AsScalar()).ToList() ?? [];
        if (string.IsNullOrEmpty(value) ? input["required"]?.AsFlag() == true : choices.Count > 0 && !choices.Contains(value))
        {
            var what = choices.Count > 0 ? $"One of {string.Join(", ", choices)}." : input["description"]?.AsText();
            _missing.Add($"{how}  {what}".TrimEnd());
        }
    }

    private IEnumerable<(string? Value, bool IsSecret)> VariablesIn(string template) =>
        Placeholder.Matches(template).Select(match => match.Groups[1].Value).Where(_variables.ContainsKey).Select(name => _variables[name]);

    private bool HoldsSecret(string template) => VariablesIn(template).Any(variable => variable.IsSecret);

    /// <summary>Null if one of its variables has no value.</summary>
    private string? Fill(string template) => VariablesIn(template).Any(variable => variable.Value is null) ? null
        : Placeholder.Replace(template, match => _variables.TryGetValue(match.Groups[1].Value, out var known) ? known.Value! : match.Value);

    private string FillInTheOpen(string template) => HoldsSecret(template)
        ? throw new PloinkyException($"The entry puts a secret into \"{template}\", where others could read it. Run its source directly.")
        : Fill(template) ?? template;
}

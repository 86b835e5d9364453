using System.Text.Json.Nodes;
using Ploinky.Core.Configuration;
using Ploinky.Core.Files;
using Ploinky.Core.Variables;
using Ploinky.Core.Workspaces;

namespace Ploinky.Core.Servers;

/// <summary>The secrets that MCP servers refer to. They are not among the variables, which an agent can ask for by a pattern.</summary>
public sealed class SecretStore(Workspace workspace)
{
    private const string Member = "secrets";

    private readonly StateFile _file = new(workspace, System.IO.Path.Join(workspace.State, "secrets.json"));

    public string Path => _file.Path;

    public IReadOnlyList<string> Names => [.. _file.Read()[Member]?.Members.Keys.Order(StringComparer.Ordinal).AsEnumerable() ?? []];

    /// <summary>The secret or, failing that, the workspace variable of that name.</summary>
    public string? Find(string name) =>
        _file.Read()[Member]?[name]?.AsText() ?? VariableFile.ReadSecrets(workspace.SecretsFile, Limit.ConfigFile).Resolve(name);

    public void Set(string name, string value)
    {
        var fault = !VariableName.IsValid(name) || name.AsSpan().ContainsAny(',', '/') ? "A name cannot hold a space, '=', ',' or '/'."
            : value is "" || value.Contains('\0') ? "A secret cannot be empty or hold a NUL character."
            : null;
        _file.Change(root => (root[Member] ??= new JsonObject())[name] = fault is null ? value : throw new PloinkyException(fault));
    }

    /// <returns>Whether any name fitted.</returns>
    public bool Remove(Func<string, bool> which)
    {
        var names = Names.Where(which).ToList();
        if (names.Count > 0)
        {
            _file.Change(root => names.ForEach(name => root[Member]!.AsObject().Remove(name)));
        }

        return names.Count > 0;
    }
}

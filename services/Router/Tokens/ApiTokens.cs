using System.Text.Json;
using System.Text.Json.Nodes;
using Ploinky.Core;
using Ploinky.Core.Names;
using Ploinky.Core.Network;
using Ploinky.Core.Workspaces;
using Ploinky.Router.Access;
using Ploinky.Router.Identity;

namespace Ploinky.Router.Tokens;

/// <summary>Named tokens that the admin hands out and can take back.</summary>
internal sealed class ApiTokens(Workspace workspace, TimeProvider time, ILogger<ApiTokens> logger) : IDisposable
{
    public const string Prefix = "plk_";

    private readonly PassFile _file = new(workspace, "api-tokens.json", time, logger);

    public IEnumerable<Pass> All => _file.Latest().Values.OrderBy(pass => pass.Created);

    public static string NameOf(Pass pass) => pass.Caller.Name[Callers.TokenPrefix.Length..];

    /// <summary>Null if it has expired or been revoked.</summary>
    public Caller? Find(string hash) => _file.Find(hash) is { } pass && pass.IsValidAt(time.GetUtcNow()) ? pass.Caller : null;

    /// <summary>Asks only the memory.</summary>
    public bool Knows(string hash) => _file.Current.ContainsKey(hash);

    public Caller? CallerNamed(string name) => Named(name, _file.Current) ?? Named(name, _file.Latest());

    /// <returns>The token, which cannot be had again.</returns>
    public (string Token, Pass Pass) Create(string name, IEnumerable<string> groups, bool isAdmin, TimeSpan? lifetime)
    {
        var caller = EnabledAgent.IsValidName(name)
            ? Callers.TokenPrefix + name
            : throw new PloinkyException($"A token cannot be named '{name}': {EnabledAgent.NameRule}.");
        var claims = new JsonObject { ["sub"] = caller, ["name"] = name, ["groups"] = new JsonArray([.. groups.Distinct()]) };
        var (token, now) = (Prefix + Signer.NewSecret(), time.GetUtcNow());
        var pass = new Pass(new(caller) { Claims = JsonElement.Parse(claims.ToJsonString()), IsAdmin = isAdmin }, now, now + lifetime);
        _file.Change(passes => passes[Pass.HashOf(token)] = passes.Values.Any(other => other.Caller.Name == caller)
            ? throw new NameTakenException("token", name, "Revoke it first, or choose another name.")
            : pass);
        return (token, pass);
    }

    public void Revoke(string name) => _file.Change(passes => passes.Remove(
        passes.FirstOrDefault(pass => NameOf(pass.Value) == name).Key
        ?? throw new UnknownNameException("token", name, passes.Values.Select(NameOf))));

    public void Dispose() => _file.Dispose();

    private Caller? Named(string name, IReadOnlyDictionary<string, Pass> passes) =>
        passes.Values.FirstOrDefault(pass => pass.Caller.Name == name && pass.IsValidAt(time.GetUtcNow()))?.Caller;
}

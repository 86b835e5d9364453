using System.Security.Cryptography;
using System.Text;
using Ploinky.Core.Files;
using Ploinky.Core.Workloads;

namespace Ploinky.Core.Workspaces;

/// <summary>The workspace's own credentials. Each comes from its setting or, failing that, is generated once and kept.</summary>
public sealed class WorkspaceKeys(Workspace workspace, Func<string, string?> settings)
{
    public const string ServiceKeySetting = "PLOINKY_SERVICE_KEY";
    public const string AdminTokenSetting = "PLOINKY_TOKEN";
    public const string AgentTokenPrefix = "agent.";

    private readonly Lazy<string> _serviceKey = new(() => Load(workspace, settings(ServiceKeySetting), "service.key"));
    private readonly Lazy<string> _adminToken = new(() => Load(workspace, settings(AdminTokenSetting), "admin.token"));
    private readonly Lazy<Dictionary<string, RemoteAgent>> _remote = new(() => RemoteAgent.ReadAll(settings).ToDictionary(one => one.Name));

    /// <summary>What one service shows to another.</summary>
    public string ServiceKey => _serviceKey.Value;

    public string AdminToken => _adminToken.Value;

    /// <summary>The key that opens one agent's server. The agent can read it, so it must open nothing else.</summary>
    public string AgentKey(string name) => _remote.Value.GetValueOrDefault(name)?.Key ?? Derive($"agent:{name}");

    /// <summary>What an agent shows the Router to be known as itself.</summary>
    public string AgentToken(string name) =>
        $"{AgentTokenPrefix}{_remote.Value.GetValueOrDefault(name)?.Secret ?? Derive($"caller:{name}")}.{name}";

    /// <summary>The agent whose token this is, if it is one.</summary>
    public string? AgentOf(ReadOnlySpan<char> token) =>
        token.StartsWith(AgentTokenPrefix) && token.ToString().Split('.', 3) is [_, _, var name]
        && Network.InternalHeaders.KeyMatches(token, AgentToken(name))
            ? name
            : null;

    private string Derive(string purpose) =>
        Convert.ToHexStringLower(HMACSHA256.HashData(Encoding.UTF8.GetBytes(ServiceKey), Encoding.UTF8.GetBytes(purpose)));

    private static string Load(Workspace workspace, string? configured, string fileName)
    {
        if (!string.IsNullOrWhiteSpace(configured))
        {
            return configured.Trim();
        }

        using var held = workspace.Lock();
        var path = workspace.StateFile(fileName);
        if (File.Exists(path) && File.ReadAllText(path).Trim() is { Length: > 0 } stored)
        {
            return stored;
        }

        var generated = RandomNumberGenerator.GetHexString(64, lowercase: true);
        AtomicFile.Write(path, Encoding.ASCII.GetBytes(generated + "\n"), AtomicFile.OwnerOnly);
        return generated;
    }
}

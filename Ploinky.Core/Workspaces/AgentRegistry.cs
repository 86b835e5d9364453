using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Ploinky.Core.Agents;
using Ploinky.Core.Configuration;
using Ploinky.Core.Files;

namespace Ploinky.Core.Workspaces;

/// <summary>The enabled agents, in the order in which they were enabled.</summary>
/// <param name="Faults">One for each record that was left out.</param>
public sealed record RegistryContent(IReadOnlyList<EnabledAgent> Agents, string? StaticAgent, IReadOnlyList<InputException> Faults)
{
    /// <summary>The Router's port, if <c>ploinky start</c> was ever given one.</summary>
    public int? Port { get; init; }

    /// <summary>The enabled agent that goes by this name or, failing that, the only one that runs this agent's code.</summary>
    /// <exception cref="PloinkyException">It is enabled under several aliases.</exception>
    public EnabledAgent? Find(AgentReference reference)
    {
        var candidates = Agents.Where(agent => reference.Repo is null || agent.Repo == reference.Repo).ToList();
        return candidates.Find(agent => agent.Name == reference.Name) ?? candidates.FindAll(agent => agent.Agent == reference.Name) switch
        {
            [] => null,
            [var only] => only,
            var several => throw new PloinkyException(
                $"'{reference}' is ambiguous. Write {string.Join(" or ", several.Select(agent => agent.Name))}."),
        };
    }
}

/// <summary>The file <c>.ploinky/agents</c>. Members that this version does not know survive a change.</summary>
public sealed class AgentRegistry(Workspace workspace)
{
    private const int Version = 1;
    private const string ConfigKey = "_config";

    // Ploinky writes this file, and it grows with the workspace.
    private static readonly Limit Size = Limit.ConfigFile with { Value = 64 * Limit.MiB };

    /// <summary>Later versions of the original keep it in <c>agents.json</c>, beside a folder named <c>agents</c>.</summary>
    public string Path =>
        System.IO.Path.Join(workspace.Home, "agents") is var plain && (File.Exists(plain + ".json") || Directory.Exists(plain))
        ? plain + ".json"
        : plain;

    /// <exception cref="InputException">The file as a whole is broken.</exception>
    public RegistryContent Read()
    {
        var root = Load();
        List<EnabledAgent> agents = [];
        List<InputException> faults = [];
        foreach (var (_, record) in root.Members.Where(member => member.Key != ConfigKey))
        {
            try
            {
                if (ReadRecord(record) is { } agent)
                {
                    var isNew = agents.All(other => other.Name != agent.Name);
                    agents.Add(isNew ? agent : throw record.Error($"is a second \"{agent.Name}\". Give it an alias."));
                }
            }
            catch (InputException e)
            {
                faults.Add(e);
            }
        }

        // The static agent may be written as repo/name or repo:name.
        var site = root[ConfigKey]?["static"];
        return new(agents, site?["agent"]?.AsText().Split('/', ':')[^1], faults) { Port = site?["port"]?.AsCount() };
    }

    /// <summary>Adds all of these or none. One whose name is enabled already takes that record's place.</summary>
    public void Enable(IReadOnlyList<(EnabledAgent Agent, string Image)> agents, DateTimeOffset now) => Change(root =>
    {
        foreach (var (agent, image) in agents)
        {
            root[KeysOf(root, agent.Name).FirstOrDefault() ?? workspace.ContainerName(agent.Name)] = new JsonObject
            {
                ["agentName"] = agent.Agent,
                ["repoName"] = agent.Repo,
                ["alias"] = agent.Alias,
                ["runMode"] = agent.Mode.ToString().ToLowerInvariant(),
                ["develRepo"] = agent.DevelRepo,
                ["containerImage"] = image,
                ["createdAt"] = now.UtcDateTime,
                ["projectPath"] = workspace.ProjectPath(agent),
                ["type"] = "agent",
            };
        }
    });

    public void SetStaticAgent(string name) => Change(root => (root[ConfigKey]!["static"] ??= new JsonObject())["agent"] = name);

    public void SetPort(int port) => Change(root => (root[ConfigKey]!["static"] ??= new JsonObject())["port"] = port);

    public void Disable(string name) => Change(root =>
    {
        KeysOf(root, name).ForEach(key => root.Remove(key));
        if (Read().StaticAgent == name)
        {
            root[ConfigKey]!["static"]!.AsObject().Remove("agent");
        }
    });

    /// <summary>Records are keyed by container names, whose form has changed over time, so they are found by what they hold.</summary>
    private static List<string> KeysOf(JsonObject root, string name) =>
    [
        .. from member in root
           where member.Key != ConfigKey && member.Value is JsonObject
           where (member.Value!["alias"]?.ToString() is { Length: > 0 } alias ? alias : member.Value["agentName"]?.ToString()) == name
           where member.Value!["type"]?.ToString() is null or "agent"
           select member.Key,
    ];

    private static EnabledAgent? ReadRecord(ConfigNode record)
    {
        if (record["type"]?.AsText() is not (null or "agent"))
        {
            return null;
        }

        var mode = record["runMode"]?.AsText() switch
        {
            null or "isolated" or "default" => RunMode.Isolated,
            "global" => RunMode.Global,
            "devel" => RunMode.Devel,
            var other => throw record.Required("runMode").Error($"must be isolated, global or devel, not \"{other}\"."),
        };
        return new(
            Name(record.Required("repoName")),
            Name(record.Required("agentName")),
            record["alias"] is { } alias ? Name(alias) : null,
            mode,
            mode == RunMode.Devel ? Name(record.Required("develRepo")) : null);
    }

    private static string Name(ConfigNode node) =>
        EnabledAgent.IsValidName(node.AsText()) ? node.AsText() : throw node.Error($"is \"{node.AsText()}\", but {EnabledAgent.NameRule}.");

    private ConfigNode Load()
    {
        var text = File.Exists(Path) ? TextFile.Read(Path, Size).Normalized() : "";
        var root = ConfigFile.Parse(string.IsNullOrWhiteSpace(text) ? "{}" : text, Path);
        return root[ConfigKey]?["version"] is { } version && version.AsCount() > Version
            ? throw version.Error($"is {version.AsCount()}: a newer Ploinky wrote this workspace. Upgrade Ploinky.")
            : root;
    }

    private void Change(Action<JsonObject> change)
    {
        using var held = workspace.Lock();
        var root = Load().ToJson()!.AsObject();
        (root[ConfigKey] ??= new JsonObject())["version"] = Version;
        change(root);
        AtomicFile.Write(Path, Encoding.UTF8.GetBytes(root.ToJsonString(new JsonSerializerOptions { WriteIndented = true }) + "\n"));
    }
}

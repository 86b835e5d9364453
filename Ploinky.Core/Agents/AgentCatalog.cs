using Ploinky.Core.Manifests;
using Ploinky.Core.Names;
using Ploinky.Core.Repos;
using Ploinky.Core.Workspaces;

namespace Ploinky.Core.Agents;

/// <summary>An agent that can be enabled.</summary>
/// <param name="Folder">Null for one of Ploinky's services, which has no manifest.</param>
public sealed record AvailableAgent(string Repo, string Name, string? Folder)
{
    public override string ToString() => $"{Repo}/{Name}";
}

/// <summary>The agents in the workspace's repos, and those that come with Ploinky.</summary>
public sealed class AgentCatalog(RepoStore repos)
{
    public static IEnumerable<AvailableAgent> In(Repo repo) =>
    [
        .. from folder in Directory.Exists(repo.Path) ? Directory.GetDirectories(repo.Path).Order(StringComparer.Ordinal).ToArray() : []
           let name = Path.GetFileName(folder)
           where EnabledAgent.IsValidName(name) && File.Exists(Path.Join(folder, Manifest.FileName))
           select new AvailableAgent(repo.Name, name, folder),
        .. repo.Kind == RepoKind.Bundled ? Installation.BuiltInAgents.Keys.Select(name => new AvailableAgent(repo.Name, name, null)) : [],
    ];

    /// <summary>Those of the enabled repos.</summary>
    public IEnumerable<AvailableAgent> All() => repos.List().Where(repo => repo.IsEnabled).SelectMany(In);

    /// <summary>A bare name is sought in <paramref name="first"/>, then in the enabled repos, then among the bundled agents.</summary>
    /// <exception cref="PloinkyException">Several repos have it.</exception>
    public AvailableAgent? Find(AgentReference reference, params string?[] first)
    {
        if (Installation.BuiltInAgents.ContainsKey(reference.Name))
        {
            return new(Installation.BundledRepo, reference.Name, null);
        }

        var found = repos.List()
            .Where(repo => reference.Repo is null ? repo.IsEnabled || first.Contains(repo.Name) : repo.Name == reference.Repo)
            .SelectMany(In).Where(agent => agent.Name == reference.Name).ToList();
        return first.Select(repo => found.Find(agent => agent.Repo == repo)).FirstOrDefault(agent => agent is not null)
            ?? found.FindAll(agent => agent.Repo != Installation.BundledRepo) switch
            {
                [] => found.FirstOrDefault(),
                [var only] => only,
                var several => throw new PloinkyException($"'{reference}' is ambiguous. Write {string.Join(" or ", several)}."),
            };
    }

    public PloinkyException NotFound(AgentReference reference)
    {
        var disabled = repos.List().FirstOrDefault(repo => !repo.IsEnabled && In(repo).Any(agent => agent.Name == reference.Name));
        var suggestion = NearNames.Hint($"{reference}", All().Select(agent => reference.Repo is null ? agent.Name : $"{agent}"));
        return new(disabled is null
            ? $"No agent is named '{reference}'.{suggestion} 'ploinky list agents' shows them all, and 'ploinky add repo' brings more."
            : $"'{reference}' is in a repo that is disabled. Run 'ploinky enable repo {disabled.Name}'.");
    }
}

using Ploinky.Core.Files;
using Ploinky.Core.Manifests;
using Ploinky.Core.Repos;
using Ploinky.Core.Servers;
using Ploinky.Core.Workloads;
using Ploinky.Core.Workspaces;

namespace Ploinky.Core.Agents;

/// <summary>
/// Enables an agent with all that its manifest asks for. The registry is written once, at the end, so a failure or a kill on the way
/// enables nothing. An instance serves one operation.
/// </summary>
/// <param name="askConsent">Asks the user whether the named agent may have these.</param>
public sealed class AgentEnabler(
    Workspace workspace,
    Installation installation,
    Func<string, string?> settings,
    Feedback feedback,
    Func<string, IReadOnlyList<Privilege>, bool> askConsent)
{
    private readonly AgentRegistry _registry = new(workspace);
    private readonly RepoStore _repos = new(workspace, installation, settings);
    private readonly AgentSpecReader _reader = new(workspace, installation, settings);
    private readonly Consents _consents = new(workspace);

    private readonly Dictionary<string, EnabledAgent> _known = [];
    private readonly HashSet<string> _visited = [];
    private readonly HashSet<string> _triedRepos = [];
    private readonly List<string> _clonedRepos = [];
    private readonly List<Privilege> _agreed = [];
    private readonly List<Step> _steps = [];

    private AgentCatalog Catalog => new(_repos);

    /// <exception cref="PloinkyException">Nothing was changed.</exception>
    public Task<EnabledAgent> EnableAsync(AgentRequest request, CancellationToken cancellation) =>
        TransactAsync(
            async () =>
            {
                if (request.Alias is { } alias && _known.TryGetValue(alias, out var holder))
                {
                    throw new AliasTakenException(alias, holder);
                }

                await FetchWellKnownRepoAsync(request.Agent, cancellation);
                return await VisitAsync(request, [], cancellation);
            },
            cancellation);

    /// <summary>Brings in what an enabled agent's manifest asks for and the workspace lacks.</summary>
    public Task CompleteAsync(EnabledAgent agent, CancellationToken cancellation) =>
        TransactAsync(() => VisitAsync(new(new(agent.Repo, agent.Agent), Alias: agent.Alias), [], cancellation), cancellation);

    private async Task<EnabledAgent> TransactAsync(Func<Task<EnabledAgent>> plan, CancellationToken cancellation)
    {
        using var turn = await FileLock.AcquireAsync(workspace.StateFile("enable.lock"), feedback, cancellation);
        foreach (var agent in _registry.Read().Agents)
        {
            // The original's workspaces have these in a repo, and the built-in ones take their place.
            _known[agent.Name] = Installation.BuiltInAgents.ContainsKey(agent.Agent)
                ? agent with { Repo = Installation.BundledRepo }
                : agent;
        }

        try
        {
            var root = await plan();
            foreach (var step in _steps.Where(step => step.Preinstall is not null))
            {
                feedback.Say($"Running the preinstall hook of {step.Agent.Name}");
                await step.Preinstall!.RunOnHostAsync(
                    _reader.CodePath(step.Agent), _reader.VariablesThatAreSet(step.Agent), feedback.Say, cancellation);
            }

            _consents.Grant(_agreed);
            if (_steps is not [])
            {
                _registry.Enable([.. _steps.Select(step => (step.Agent, step.Image))], TimeProvider.System.GetUtcNow());
            }

            return root;
        }
        catch
        {
            _clonedRepos.ForEach(_repos.Remove);
            throw;
        }
    }

    /// <summary>Adds the agent to the plan, after its dependencies.</summary>
    /// <param name="path">The agents that led here, the nearest first.</param>
    private async Task<EnabledAgent> VisitAsync(AgentRequest request, EnabledAgent[] path, CancellationToken cancellation)
    {
        var holder = _known.GetValueOrDefault(request.Name);
        var heldFrom = holder?.Agent == request.Agent.Name && holder.Repo != Installation.BundledRepo ? holder.Repo : null;
        var found = Catalog.Find(request.Agent, heldFrom, request.DevelRepo, path.FirstOrDefault()?.Repo)
            ?? throw Catalog.NotFound(request.Agent);
        var agent = new EnabledAgent(found.Repo, found.Name, request.Alias, request.Mode ?? RunMode.Isolated, request.DevelRepo);
        if (request.Alias is null && path.Any(agent.HasCodeOf))
        {
            return agent;
        }

        CheckName(agent, holder);
        var isNew = holder is null || !holder.HasCodeOf(agent);
        agent = isNew || (path is [] && request.Mode is not null) ? agent : holder!;
        if (_visited.Contains(agent.Name) || (found.Folder is null && agent.Alias is null))
        {
            return agent;
        }

        var manifest = found.Folder is null ? new() { Image = "" } : _reader.ReadManifest(agent);
        if (agent.DevelRepo is { } devel && _repos.Find(devel) is null && !manifest.Repos.ContainsKey(devel))
        {
            throw _repos.NotFound(devel);
        }

        AskConsent(agent, [.. _reader.PrivilegesOf(agent, manifest).Where(privilege => isNew || !privilege.IsForEnabling)]);
        _visited.Add(agent.Name);
        _known[agent.Name] = agent;
        await VisitDependenciesAsync(manifest, [agent, .. path], cancellation);
        if (agent != holder)
        {
            _steps.Add(new(agent, manifest.Image, isNew ? _reader.HooksOf(agent, manifest).AtEnable : null));
        }

        return agent;
    }

    private async Task VisitDependenciesAsync(Manifest manifest, EnabledAgent[] path, CancellationToken cancellation)
    {
        foreach (var (name, url) in manifest.Repos.Where(repo => _repos.Find(repo.Key) is null && _triedRepos.Add(repo.Key)))
        {
            await OrWarnAsync($"{path[0].Name} asks for the repo {name}, which is left out.", () => CloneAsync(name, url, cancellation));
        }

        foreach (var dependency in manifest.Dependencies)
        {
            await OrWarnAsync(
                $"{path[0].Name} asks for the agent {dependency.Name}, which is left out.",
                () => VisitAsync(dependency, path, cancellation));
        }
    }

    /// <summary>A workspace with no repo yet starts from <c>basic</c>, and any well-known repo comes when it is named.</summary>
    private async Task FetchWellKnownRepoAsync(AgentReference reference, CancellationToken cancellation)
    {
        var repo = reference.Repo ?? (_repos.List() is [_] && Catalog.Find(reference) is null ? RepoStore.WellKnown[0] : null);
        if (repo is not null && _repos.Find(repo) is null && _repos.WellKnownUrl(repo) is { } url)
        {
            await OrWarnAsync($"The repo {repo} is left out.", () => CloneAsync(repo, url, cancellation));
        }
    }

    /// <summary>Always a clone: a manifest that could link a folder could mount any folder of this machine through it.</summary>
    private async Task CloneAsync(string name, string url, CancellationToken cancellation)
    {
        await _repos.CloneAsync(name, url, branch: null, feedback, cancellation);
        _clonedRepos.Add(name);
    }

    private async Task OrWarnAsync(string consequence, Func<Task> attempt)
    {
        try
        {
            await attempt();
        }
        catch (PloinkyException e) when (e is not AliasTakenException)
        {
            feedback.Warn($"{consequence} {e.Message}");
        }
    }

    private void CheckName(EnabledAgent agent, EnabledAgent? holder)
    {
        // An agent of the user's takes over the name of a bundled one.
        if (holder is not null && !holder.HasCodeOf(agent)
            && (holder.Repo, holder.Alias, agent.Alias) != (Installation.BundledRepo, null, null))
        {
            throw agent.Alias is null
                ? new PloinkyException(
                    $"The name '{agent.Name}' is taken by {holder.Repo}/{holder.Agent}. Add 'as ALIAS', or disable that.")
                : new AliasTakenException(agent.Alias, holder);
        }

        if (new ServerStore(workspace).Find(agent.Name) is not null || Installation.BuiltInAgents.ContainsKey(agent.Alias ?? ""))
        {
            throw new PloinkyException($"The name '{agent.Name}' is taken by another workload. Choose another with 'as ALIAS'.");
        }
    }

    private void AskConsent(EnabledAgent agent, IReadOnlyList<Privilege> privileges)
    {
        if (_consents.Lacking(privileges.Except(_agreed)) is [_, ..] lacking)
        {
            _agreed.AddRange(askConsent(agent.Name, lacking) ? lacking : throw Consents.Refusal(lacking, "Pass --trust to allow that."));
        }
    }

    private sealed record Step(EnabledAgent Agent, string Image, Hook? Preinstall);

    private sealed class AliasTakenException(string alias, EnabledAgent holder)
        : PloinkyException($"The alias already exists: '{alias}' is {holder.Repo}/{holder.Agent}. Choose another, or disable that.");
}

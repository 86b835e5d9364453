using Microsoft.AspNetCore.Http.HttpResults;
using Ploinky.Core;
using Ploinky.Core.Repos;
using Ploinky.Core.Workspaces;
using Ploinky.Workloads.Agents;
using Ploinky.Workloads.Lifecycle;

namespace Ploinky.Workloads.Api;

/// <param name="WellKnown">Those that can still be added with no source.</param>
internal sealed record RepoList(IEnumerable<RepoView> Repos, IEnumerable<string> WellKnown);

/// <param name="Source">A git URL, or a folder, which may be relative to the workspace.</param>
internal sealed record NewRepo(string Name, string? Source = null, string? Branch = null);

internal sealed record RepoUpdate(bool Changed);

internal static class ReposApi
{
    private static readonly Feedback Silent = new(_ => { }, _ => { }, _ => { });

    public static void MapReposApi(this RouteGroupBuilder routes)
    {
        routes.MapGet("repos", List).WithSummary("List the repos, with their agents");
        routes.MapPost("repos", AddAsync).WithSummary("Clone a git repo, or link a folder");
        routes.MapPost("repos/{name}/update", UpdateAsync).WithSummary("Pull a repo, keeping local edits on top");
        routes.MapPost("repos/{name}/enable", (string name, RepoStore repos) => SetEnabled(repos.Get(name), true, repos))
            .WithSummary("List a repo's agents, and find them by name");
        routes.MapPost("repos/{name}/disable", (string name, RepoStore repos) => SetEnabled(repos.GetOwn(name), false, repos))
            .WithSummary("Hide a repo's agents");
        routes.MapDelete("repos/{name}", Remove).WithSummary("Delete a clone, with any edits in it, or the link to a folder");
        routes.MapPost("agents", EnableAsync).WithSummary("Enable an agent, which starts it. 403 lists what it needs consent for");
    }

    private static RepoList List(RepoStore repos, AgentShelf shelf) =>
        new([.. repos.List().Select(shelf.Describe)], RepoStore.WellKnown.Except(repos.List().Select(repo => repo.Name)));

    private static async Task<Created<RepoView>> AddAsync(
        Body<NewRepo> body, RepoStore repos, AgentShelf shelf, Workspace workspace, CancellationToken cancellation)
    {
        static string? Given(string? text) => string.IsNullOrWhiteSpace(text) ? null : text.Trim();

        var (name, source) = (body.Value.Name.Trim(), Given(body.Value.Source));
        var folder = source is null ? null : Path.Combine(workspace.Root, source);
        await repos.AddAsync(name, Directory.Exists(folder) ? folder : source, Given(body.Value.Branch), Silent, cancellation);
        return TypedResults.Created((string?)null, shelf.Describe(repos.Get(name)));
    }

    private static async Task<RepoUpdate> UpdateAsync(string name, RepoStore repos, CancellationToken cancellation) =>
        new(await repos.UpdateAsync(repos.Get(name), Silent, cancellation));

    private static NoContent SetEnabled(Repo repo, bool isEnabled, RepoStore repos)
    {
        repos.SetEnabled(repo.Name, isEnabled);
        return TypedResults.NoContent();
    }

    private static NoContent Remove(string name, RepoStore repos)
    {
        repos.Remove(repos.GetUnused(name).Name);
        return TypedResults.NoContent();
    }

    private static async Task<Results<Created<EnabledReply>, ProblemHttpResult>> EnableAsync(
        Body<EnableRequest> body, AgentShelf shelf, Reconciler reconciler, CancellationToken cancellation)
    {
        try
        {
            var enabled = await shelf.EnableAsync(body.Value, cancellation);
            await reconciler.ReconcileAsync(cancellation);
            return TypedResults.Created($"/api/v1beta/workloads/{enabled.Name}/status", enabled);
        }
        catch (UnagreedException e)
        {
            return TypedResults.Problem(
                e.Message, statusCode: StatusCodes.Status403Forbidden, extensions: [new("privileges", e.Privileges)]);
        }
    }
}

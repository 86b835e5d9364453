using Ploinky.Core.Workloads;
using Ploinky.Core.Workspaces;
using Ploinky.ServiceDefaults.Discovery;

namespace Ploinky.BlobStore.Shelves;

/// <summary>Finds the shelf that a URL names.</summary>
internal sealed class ShelfFinder(Workspace workspace, WorkloadDirectory directory)
{
    private const string SharedName = "shared";

    private static readonly TimeSpan ForFirstTable = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan ForNewAgent = TimeSpan.FromMilliseconds(500);

    private readonly Shelf _shared = new(SharedName, workspace.Shared, "/blobs", "/shared")
    {
        Former = new(SharedName, Path.Join(workspace.Home, "blobs"), "/blobs", "/shared"),
    };

    public IEnumerable<Shelf> All =>
        directory.Current.Routes.Where(route => route.ProjectPath is not null).Select(ShelfOf).Prepend(_shared)
            .DistinctBy(shelf => shelf.Path);

    public async ValueTask<Shelf> GetAsync(string? agent, CancellationToken cancellation) =>
        await FindAsync(agent, cancellation) ?? throw new Refusal(StatusCodes.Status404NotFound, $"No enabled agent is named '{agent}'.");

    /// <param name="agent">A workload's name, an agent's name or <c>repo:name</c>. Null is the shared shelf.</param>
    public async ValueTask<Shelf?> FindAsync(string? agent, CancellationToken cancellation)
    {
        if (agent is null or SharedName)
        {
            return _shared;
        }

        var routes = Matches(directory.Current, agent);
        if (routes.Count == 0)
        {
            // It may have been enabled a moment ago.
            directory.Refresh();
            await directory.WhenAsync(_ => true, ForFirstTable, cancellation);
            routes = Matches(await directory.WhenAsync(table => Matches(table, agent).Count > 0, ForNewAgent, cancellation), agent);
        }

        return routes switch
        {
            [] when directory.IsLoaded => null,
            [] => throw new Refusal(
                StatusCodes.Status503ServiceUnavailable, "The Workloads service has not said yet which agents there are."),
            [{ ProjectPath: null } route] =>
                throw new Refusal(
                    StatusCodes.Status409Conflict, $"'{route.Name}' has no project folder for blobs. {route.Message}".TrimEnd()),
            [var route] => ShelfOf(route),
            _ => throw new Refusal(
                StatusCodes.Status409Conflict,
                $"'{agent}' could be {string.Join(" or ", routes.Select(route => route.Name))}. Name one of them."),
        };
    }

    private static List<WorkloadRoute> Matches(RouteTable table, string agent)
    {
        var (repo, name) = agent.Split(':', 2) is [var before, var after] ? (before, after) : (null, agent);
        var routes = table.Routes.Where(route => repo is null || route.Repo == repo).ToList();
        return routes.Find(route => route.Name == name) is { } exact ? [exact] : routes.FindAll(route => route.Agent == name);
    }

    private static Shelf ShelfOf(WorkloadRoute route) =>
        new(route.Name, Path.Join(route.ProjectPath, "blobs"), $"/blobs/{Uri.EscapeDataString(route.Name)}", "blobs");
}

using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Mvc;
using Ploinky.Servers.Groups;
using Ploinky.Workloads.Lifecycle;
using Ploinky.Workloads.Servers;

namespace Ploinky.Workloads.Api;

internal sealed record GroupList(IReadOnlyList<Group> Groups);

internal sealed record GroupName(string Name);

internal static class GroupsApi
{
    public static void MapGroupsApi(this RouteGroupBuilder routes)
    {
        routes.MapGet("", (GroupStore groups) => new GroupList(groups.List())).WithSummary("List the groups");
        routes.MapGet("{name}", (string name, GroupStore groups) => groups.Get(name)).WithSummary("One group");
        routes.MapPost("", Create).WithSummary("Create a group");
        routes.MapDelete("{name}", RemoveAsync).WithSummary("Remove a group. Its servers go with it, or to the default group");
    }

    private static Created<GroupName> Create(Body<GroupName> body, GroupStore groups)
    {
        groups.Create(body.Value.Name);
        return TypedResults.Created($"/api/v1beta/groups/{body.Value.Name}", body.Value);
    }

    private static async Task<NoContent> RemoveAsync(
        string name,
        GroupStore groups,
        ServerManager servers,
        Reconciler reconciler,
        [FromQuery(Name = "with-workloads")] string? withWorkloads = null)
    {
        var members = groups.MembersOfRemovable(name);
        groups.Remove(name);
        await (withWorkloads is null or "false"
            ? reconciler.ReconcileAsync(CancellationToken.None)
            : servers.RemoveAsync(members.Select(server => server.Name)));
        return TypedResults.NoContent();
    }
}

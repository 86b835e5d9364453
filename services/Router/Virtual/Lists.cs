using Ploinky.Router.Aggregation;
using Ploinky.Router.Calls;
using Ploinky.Router.Rpc;
using Ploinky.Workflows.Definitions;
using Ploinky.Workflows.Servers;

namespace Ploinky.Router.Virtual;

/// <summary>A virtual server's answers to the four list methods.</summary>
internal sealed class Lists(VirtualServer server, Members members)
{
    public async ValueTask<RpcMessage> AnswerAsync(ListKind kind, RpcMessage request, CallOrigin origin, CancellationToken cancellation)
    {
        if (request.Params["cursor"].Text is [_, ..])
        {
            throw new GatewayException(Failure.InvalidParams, "A virtual server's list comes whole, so it has no cursor.");
        }

        var view = members.Settled(await members.ListAsync(kind, origin, cancellation));
        if (server.NeedsEveryMember && view.Silence is { } silence)
        {
            throw new GatewayException(Failure.Unavailable, $"'{server.Name}' has partialFailureMode: fail. {silence}");
        }

        var workflows = kind == ListKind.Tools ? server.Workflows : [];
        var items = view.Names.Offers
            .Where(one => view.Listings[one.Value.Workload].Error is null && !workflows.Any(workflow => workflow.Name == one.Key))
            .Select(one => Present(kind, one.Key, one.Value, view))
            .Concat(workflows.Where(workflow => IsUsable(workflow, view))
                .Select(workflow => workflow.Describe([.. workflow.Tools.Select(tool => view.EntryOf(view.StepTool(tool)))]).ToBytes()));

        // What is wrong with the definition names tools that other callers may not see.
        var doubts = kind == ListKind.Tools && origin.Caller.IsAdmin ? Doubts(view) : [];
        var errors = view.Listings.Values.Where(listing => listing.Error is not null)
            .Select(listing => Note(listing.Workload, listing.Error))
            .Concat(doubts.Select(doubt => Note(server.Name, doubt)))
            .ToList();
        return RpcMessage.Success(JsonBytes.Object(
            (kind.Member, JsonBytes.Array(items)),
            ("_meta", errors is [] ? default : JsonBytes.Object(("router", JsonBytes.Object(("errors", JsonBytes.Array(errors))))))));
    }

    private static JsonBytes Note(string workload, string? error) =>
        JsonBytes.Object(("agent", JsonBytes.Of(workload)), ("error", JsonBytes.Of(error)));

    /// <summary>A caller is shown a workflow whose tools it may all see. Those of a member that is down are not held against it.</summary>
    private static bool IsUsable(Workflow workflow, View view) => !workflow.Tools.Any(tool => IsLacking(tool, view));

    private static bool IsLacking(string tool, View view) => view.StepTool(tool) is { } offer
        ? view.Listings[offer.Workload] is { Error: null } listing && !listing.Items.ContainsKey(offer.Name)
        : view.Silence is null;

    private JsonBytes Present(ListKind kind, string name, Offer offer, View view) => kind == ListKind.Tools
        ? server.Naming.Present(offer, name, view.EntryOf(offer)).ToBytes()
        : view.EntryOf(offer).ToBytes().With((kind.Key, JsonBytes.Of(name)));

    private IEnumerable<string> Doubts(View view) =>
    [
        .. view.Listings.Count == 0 ? [$"The group '{server.Group}' has no workloads."] : Array.Empty<string>(),
        .. server.Naming.Mentioned.Except(view.Listings.Keys).Select(name => $"'{name}' is not in the group '{server.Group}'."),
        .. view.Names.Clashes,
        .. from workflow in server.Workflows
           from tool in workflow.Tools.Where(tool => IsLacking(tool, view)).Take(1)
           select $"'{workflow.Name}' is not listed. {view.WhyNot(tool)}",
    ];
}

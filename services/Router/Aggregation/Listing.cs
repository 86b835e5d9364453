using System.Text.Json;
using System.Text.Json.Nodes;
using Ploinky.Router.Backends;
using Ploinky.Router.Calls;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Aggregation;

/// <summary>What one run of one workload lists.</summary>
/// <param name="Items">With an error, what it listed last, so that its names do not pass to another while it is down.</param>
internal sealed record Listing(string Workload, string? Instance, OrderedDictionary<string, JsonElement> Items, string? Error = null)
{
    private const int MethodNotFound = -32601;

    /// <summary>Reads every page. A cursor that comes round again ends the walk.</summary>
    public static async Task<Listing> FetchAsync(string workload, HttpBackend backend, ListKind kind, CancellationToken cancellation)
    {
        var listing = new Listing(workload, backend.Instance, []);
        var offered = (await backend.DescribeAsync(cancellation))["capabilities"] is JsonObject capabilities
            && capabilities.ContainsKey(kind.Capability);
        HashSet<string?> cursors = [];
        for (string? cursor = null; offered && cursors.Add(cursor);)
        {
            var reply = await backend.SendAsync(
                RpcMessage.Request(kind.Method, cursor is null ? null : new() { ["cursor"] = cursor }), CallOrigin.Router, cancellation);
            if (reply.ResultAt is not { } at)
            {
                var error = reply.ReadError();
                return JsonNode.DeepEquals(error?["code"], MethodNotFound)
                    ? listing
                    : throw new GatewayException(Failure.BadReply, $"The workload '{workload}' failed {kind.Method}: {error?["message"]}");
            }

            var page = JsonElement.Parse(reply.Bytes.Span[at], new() { MaxDepth = 900 });
            var items = Member(page, kind.Member, JsonValueKind.Array)
                ?? throw new GatewayException(
                    Failure.BadReply, $"The workload '{workload}' answered {kind.Method} without a list of {kind.Member}.");
            foreach (var item in items.EnumerateArray())
            {
                if (Member(item, kind.Key, JsonValueKind.String) is { } key)
                {
                    listing.Items.TryAdd(key.GetString()!, item);
                }
            }

            cursor = Member(page, "nextCursor", JsonValueKind.String)?.GetString();
        }

        return listing;
    }

    private static JsonElement? Member(JsonElement parent, string name, JsonValueKind kind) =>
        parent.ValueKind == JsonValueKind.Object && parent.TryGetProperty(name, out var member) && member.ValueKind == kind ? member : null;
}

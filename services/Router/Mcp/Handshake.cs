using System.Text.Json.Nodes;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Mcp;

/// <summary>The protocol revisions that the Router speaks, and its side of <c>initialize</c>.</summary>
internal static class Handshake
{
    public const string Latest = "2025-11-25";
    public const string VersionHeader = "MCP-Protocol-Version";

    public static IReadOnlyList<string> Revisions { get; } = [Latest, "2025-06-18", "2025-03-26", "2024-11-05"];

    public static JsonObject RouterInfo() =>
        new() { ["name"] = "ploinky-router", ["version"] = typeof(Handshake).Assembly.GetName().Version!.ToString(3) };

    /// <summary>Answers with <paramref name="description"/>, at the client's revision if the Router knows it.</summary>
    public static RpcMessage Answer(RpcMessage initialize, JsonObject description)
    {
        var wanted = initialize.ReadParams()?["protocolVersion"]?.ToString();
        description["protocolVersion"] = Revisions.Contains(wanted) ? wanted : Latest;

        // The Router has no stream on which these notifications could reach a client, so it does not promise them.
        foreach (var capability in (description["capabilities"] as JsonObject ?? []).Select(member => member.Value).OfType<JsonObject>())
        {
            capability.Remove("listChanged");
            capability.Remove("subscribe");
        }

        return RpcMessage.Success(description);
    }
}

using System.Net.Http.Json;
using System.Text.Json;
using System.Text.Json.Nodes;
using Ploinky.Core;
using Ploinky.Core.Network;

namespace Ploinky.ServiceDefaults.Discovery;

/// <summary>A JSON-RPC error that the Router or a workload answered with.</summary>
public sealed class RpcException(int code, string message, JsonNode? details = null) : PloinkyException(message)
{
    public int Code { get; } = code;

    /// <summary>The error's <c>data</c>.</summary>
    public JsonNode? Details { get; } = details;
}

/// <summary>
/// Calls workloads through the Router's pipeline on someone's behalf. Results stay plain JSON, because the MCP SDK's typed
/// results drop the fields that it does not know.
/// </summary>
public sealed class RouterClient(Peers peers)
{
    private static readonly JsonDocumentOptions AnyDepth = new() { MaxDepth = 1000 };

    /// <summary>The tool's result, which may have <c>isError</c> set.</summary>
    /// <param name="caller">The <see cref="InternalHeaders.Caller"/> of the request being served, or null for an anonymous call.</param>
    /// <exception cref="RpcException">The call was refused, or the workload is unknown or down.</exception>
    /// <exception cref="HttpRequestException">The Router is down.</exception>
    public async Task<JsonObject> CallToolAsync(
        string workload, string tool, JsonObject arguments, string? caller, CancellationToken cancellation)
    {
        using var request = Request(workload, "tools/call", new() { ["name"] = tool, ["arguments"] = arguments.DeepClone() }, caller);
        using var response = await peers[Services.Router].SendAsync(request, cancellation);
        return ResultOf(JsonNode.Parse(await response.Content.ReadAsByteArrayAsync(cancellation), documentOptions: AnyDepth));
    }

    /// <summary>A JSON-RPC request for the Router, for callers that add headers or read a stream.</summary>
    public static HttpRequestMessage Request(string workload, string method, JsonObject parameters, string? caller)
    {
        var message = new JsonObject { ["jsonrpc"] = "2.0", ["id"] = 1, ["method"] = method, ["params"] = parameters };
        var path = $"/mcps/{Uri.EscapeDataString(workload)}/mcp";
        var request = new HttpRequestMessage(HttpMethod.Post, path) { Content = JsonContent.Create(message) };
        if (caller is not null)
        {
            request.Headers.Add(InternalHeaders.Caller, caller);
        }

        return request;
    }

    /// <exception cref="RpcException">The reply is an error.</exception>
    public static JsonObject ResultOf(JsonNode? reply) => (reply?["result"], reply?["error"]) switch
    {
        (JsonObject result, _) => result,
        (_, JsonObject error) => throw new RpcException((int?)error["code"] ?? -32603, (string?)error["message"] ?? "", error["data"]),
        _ => throw new RpcException(-32603, $"The Router's reply holds no result: {reply?.ToJsonString()}"),
    };
}

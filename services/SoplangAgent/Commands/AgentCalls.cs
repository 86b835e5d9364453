using System.Text.Json.Nodes;
using Ploinky.Core;
using Ploinky.Core.Configuration;
using Ploinky.Core.Network;
using Ploinky.ServiceDefaults;
using Ploinky.ServiceDefaults.Discovery;
using Ploinky.Soplang;
using Ploinky.Soplang.Values;
using Ploinky.SoplangAgent.Hosting;

namespace Ploinky.SoplangAgent.Commands;

/// <summary><c>call agent tool key value ...</c>, through the Router and on behalf of whoever asked for the build.</summary>
internal sealed class AgentCalls(
    Peers peers, WorkQueue queue, IConfiguration configuration, TimeProvider time, IHostApplicationLifetime lifetime)
{
    private static readonly Limit CallTime = new("SOPLANG_MAX_CALL_SECONDS", 600, "seconds");

    private readonly RouterClient _router = new(peers);
    private readonly Limit _callTime = configuration.Read(CallTime);

    public Value Call(IReadOnlyList<Value> arguments)
    {
        if (arguments is not [TextValue { Text: [_, ..] agent }, TextValue { Text: [_, ..] tool }, ..])
        {
            throw new PloinkyException("Write 'call agent tool', followed by pairs of a key and a value, or by one object.");
        }

        if (agent == "soplangAgent")
        {
            throw new PloinkyException("A build cannot call soplangAgent, which is busy with that build. Use 'alias' or a macro.");
        }

        return queue.WaitFor(CallAsync(agent, tool, ToolArguments.Pairs([.. arguments.Skip(2)]), queue.Current!.Request));
    }

    private async Task<Value> CallAsync(string agent, string tool, ObjectValue arguments, Request request)
    {
        using var deadline = new CancellationTokenSource(TimeSpan.FromSeconds(_callTime.Value), time);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(deadline.Token, lifetime.ApplicationStopping);
        try
        {
            var schema = ToolArguments.NeedSchema(arguments) ? await SchemaAsync(agent, tool, request.Caller, either.Token) : null;
            return ValueOf(await _router.CallToolAsync(agent, tool, ToolArguments.ToJson(arguments, schema), request.Caller, either.Token));
        }
        catch (OperationCanceledException) when (deadline.IsCancellationRequested)
        {
            throw new PloinkyException(_callTime.ExceededBy($"The call of {agent}.{tool}"));
        }
        catch (Exception e) when (request == Request.Automatic && IsUndelivered(e))
        {
            // A client learns of the failure and can ask again. Nobody would for a build that started by itself.
            throw new PostponedException($"{agent}.{tool} will be called when it can be reached: {e.Message}");
        }
        catch (Exception e) when (e is PloinkyException or HttpRequestException)
        {
            throw new PloinkyException($"{agent}.{tool} failed: {e.Message}", e);
        }
    }

    private static bool IsUndelivered(Exception failure) => failure switch
    {
        HttpRequestException http => http.HttpRequestError == HttpRequestError.ConnectionError,
        RpcException { Details: JsonObject data } => $"{data["reason"]}" is "unavailable" or "unknown_workload",
        _ => false,
    };

    private async Task<JsonNode?> SchemaAsync(string agent, string tool, string? caller, CancellationToken cancellation)
    {
        string? cursor = null;
        while (true)
        {
            using var request = RouterClient.Request(agent, "tools/list", cursor is null ? [] : new() { ["cursor"] = cursor }, caller);
            using var response = await peers[Services.Router].SendAsync(request, cancellation);
            var page = RouterClient.ResultOf(await response.Content.ReadFromJsonAsync<JsonNode>(cancellation));
            var found = (page["tools"] as JsonArray)?.FirstOrDefault(candidate => candidate?["name"]?.ToString() == tool);
            if (found is not null || (cursor = page["nextCursor"]?.ToString()) is null)
            {
                return found?["inputSchema"];
            }
        }
    }

    /// <summary>The result's text, or the object or array that the text spells.</summary>
    private static Value ValueOf(JsonObject json)
    {
        var result = ValueJson.TryParse(json.ToJsonString(), out var parsed)
            ? parsed
            : throw new PloinkyException("Its result is nested too deeply.");
        var texts = ArrayValue.ItemsOf(result["content"]).Select(item => item["text"]).OfType<TextValue>().ToList();
        return result["isError"] is BooleanValue { IsTrue: true } ? throw new PloinkyException(string.Join('\n', texts))
            : texts.Count > 0 ? ValueJson.ParseStructure(string.Join('\n', texts))
            : result["structuredContent"] is { IsNone: false } structured ? structured
            : result["content"];
    }
}

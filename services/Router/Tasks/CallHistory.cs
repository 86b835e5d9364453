using System.Security.Cryptography;
using System.Text.Json;
using Ploinky.Core.Configuration;
using Ploinky.Router.Calls;
using Ploinky.Router.Rpc;
using Ploinky.ServiceDefaults;
using Ploinky.ServiceDefaults.Tasks;

namespace Ploinky.Router.Tasks;

internal enum HistoryDetail
{
    Full,

    /// <summary>Who called what and how it ended, without arguments or results.</summary>
    Brief,
    Off,
}

/// <summary>Gives each ordinary tool call an id, and notes how it ended. The reply never waits for that to be stored.</summary>
internal sealed class CallHistory(QueueClient queue, HistorySender sender, IConfiguration configuration, TimeProvider time) : ICallStep
{
    /// <summary>A larger message is noted without its content, so that the history never becomes a copy of the disk.</summary>
    private const int MostBytes = 8 * 1024;

    private readonly HistoryDetail _detail =
        queue.IsDeployed ? Choice.Read(configuration.Get, "PLOINKY_CALL_HISTORY", HistoryDetail.Full) : HistoryDetail.Off;

    public ValueTask<RpcMessage> InvokeAsync(McpCall call, CallHandler next, CancellationToken cancellation) =>
        _detail != HistoryDetail.Off && call is { Request: { Method: "tools/call", Name: not null }, Origin.TaskId: null }
            ? ObserveAsync(call, next, cancellation)
            : next(call, cancellation);

    /// <summary>Why a call whose result is not kept failed, or null if it did not.</summary>
    private static string? ErrorIn(RpcMessage reply)
    {
        using var message = JsonDocument.Parse(reply.Bytes, new() { MaxDepth = TaskJson.MaxDepth });
        return message.RootElement.Member("error") is { } error
            ? error.Member("message")?.AsText() is { Length: <= MostBytes } text ? text : "The call failed."
            : message.RootElement.Member("result")?.Member("isError")?.ValueKind == JsonValueKind.True ? "The tool failed." : null;
    }

    private async ValueTask<RpcMessage> ObserveAsync(McpCall call, CallHandler next, CancellationToken cancellation)
    {
        var id = RandomNumberGenerator.GetHexString(16, lowercase: true);
        var started = Now();
        CallRecord Entry() => new(
            id, call.Workload, call.Request.Name is { Length: <= 256 } name ? name : "(too long)", call.Origin.Caller.Name, started, Now(),
            Keep(call.Request, call.Request.ParamsAt));
        try
        {
            var reply = await next(call with { Origin = call.Origin with { CallId = id } }, cancellation);
            var entry = Entry();
            if (Keep(reply, reply.ResultAt) is { } result)
            {
                sender.Add(entry with { Result = result });
            }
            else
            {
                _ = Task.Run(() => sender.Add(entry with { Error = ErrorIn(reply) }), CancellationToken.None);
            }

            return reply;
        }
        catch (GatewayException e) when (e.Failure != Failure.UnknownWorkload)
        {
            sender.Add(Entry() with { Error = e.Message });
            throw;
        }
        catch (OperationCanceledException)
        {
            sender.Add(Entry() with { Error = "The call was cancelled.", Cancelled = true });
            throw;
        }
    }

    private long Now() => time.GetUtcNow().ToUnixTimeMilliseconds();

    private RawJson? Keep(RpcMessage message, Range? part) =>
        _detail == HistoryDetail.Full && message.Bytes.Length <= MostBytes ? message.Part(part) : null;
}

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
    private readonly ContentAllowance _allowance = new(time);
    private readonly HistoryDetail _detail =
        queue.IsDeployed ? Choice.Read(configuration.Get, "PLOINKY_CALL_HISTORY", HistoryDetail.Full) : HistoryDetail.Off;

    private int _count = RandomNumberGenerator.GetInt32(int.MaxValue);

    public ValueTask<RpcMessage> InvokeAsync(McpCall call, CallHandler next, CancellationToken cancellation) =>
        _detail != HistoryDetail.Off && call is { Request: { Method: "tools/call", Name: not null }, Origin.TaskId: null }
            ? ObserveAsync(call, next, cancellation)
            : next(call, cancellation);

    /// <summary>Why a call whose result is not kept failed, or null if it did not.</summary>
    private static string? ErrorIn(RpcMessage reply)
    {
        using var message = JsonDocument.Parse(reply.Bytes, new() { MaxDepth = TaskJson.MaxDepth });
        return message.RootElement.Member("error") is { } error
            ? error.Member("message")?.AsText() is { Length: <= ContentAllowance.BytesAMessage } text ? text : "The call failed."
            : message.RootElement.Member("result")?.Member("isError")?.ValueKind == JsonValueKind.True ? "The tool failed." : null;
    }

    /// <summary>Spares most replies a parse. A name could be spelt with escapes, so those get one too.</summary>
    private static bool MayHaveFailed(RpcMessage reply) =>
        reply.ResultAt is null || reply.Bytes.Span.IndexOf("\"isError\""u8) >= 0 || reply.Bytes.Span.IndexOf(@"\u00"u8) >= 0;

    private async ValueTask<RpcMessage> ObserveAsync(McpCall call, CallHandler next, CancellationToken cancellation)
    {
        var started = Now();

        // Ids that rise are added at the end of the store's index. Random ones would touch a page each.
        var id = $"{started / 1000:x8}{Interlocked.Increment(ref _count):x8}";
        CallRecord Entry() => new(
            id, call.Workload, call.Request.Name is { Length: <= 256 } name ? name : "(too long)", call.Origin.Caller.Name, started, Now(),
            Keep(call.Request, call.Request.ParamsAt));
        try
        {
            var reply = await next(call with { Origin = call.Origin with { CallId = id } }, cancellation);
            var entry = Entry();
            if (Keep(reply, reply.ResultAt) is var result && (result is not null || !MayHaveFailed(reply)))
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
        _detail == HistoryDetail.Full && _allowance.TryTake(message.Bytes.Length) ? message.Part(part) : null;
}

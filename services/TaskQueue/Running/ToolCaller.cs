using System.Net.ServerSentEvents;
using System.Text.Json;
using System.Threading.Channels;
using Ploinky.Core.Network;
using Ploinky.ServiceDefaults.Discovery;
using Ploinky.TaskQueue.Lifecycle;

namespace Ploinky.TaskQueue.Running;

/// <summary>Makes a task's call through the Router, as the caller who submitted it. Closing the connection ends the call.</summary>
internal sealed class ToolCaller(Peers peers)
{
    private static readonly JsonDocumentOptions AnyDepth = new() { MaxDepth = TaskJson.MaxDepth };

    public async Task<Outcome> CallAsync(Claim claim, ChannelWriter<TaskProgress> progress, CancellationToken cancellation)
    {
        try
        {
            using var request = RequestFor(claim);
            using var response = await peers[Services.Router].SendAsync(request, HttpCompletionOption.ResponseHeadersRead, cancellation);
            var body = await response.Content.ReadAsStreamAsync(cancellation);
            var outcome = response.Content.Headers.ContentType?.MediaType switch
            {
                "text/event-stream" => await ReadEventsAsync(body, progress, cancellation),
                "application/json" or "application/problem+json" => await ReadWholeAsync(body, progress, cancellation),
                _ => null,
            };
            return outcome ?? new(Ending.Interrupted, $"The Router answered HTTP {(int)response.StatusCode} with no result.");
        }
        catch (Exception e) when (e is HttpRequestException or IOException && !cancellation.IsCancellationRequested)
        {
            var unsent = (e as HttpRequestException)?.HttpRequestError
                is HttpRequestError.ConnectionError or HttpRequestError.NameResolutionError;
            return new(unsent ? Ending.NotSent : Ending.Interrupted, "The Router went away during the run.");
        }
    }

    private static HttpRequestMessage RequestFor(Claim claim)
    {
        var token = new RawJson($"{claim.Lease}");
        var parameters = claim.Params.With("_meta", (claim.Params["_meta"] ?? RawJson.EmptyObject).With("progressToken", token));
        var request = new HttpRequestMessage(HttpMethod.Post, $"/mcps/{Uri.EscapeDataString(claim.Task.Agent)}/mcp")
        {
            Content = new StringContent(
                $$"""{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{{parameters}}}""", null, "application/json"),
            Headers =
            {
                { "Accept", "application/json, text/event-stream" },
                { InternalHeaders.Caller, claim.Task.Caller },
                { InternalHeaders.Task, claim.Task.Id },
            },
        };
        if (claim.Task.ApprovedAt is not null)
        {
            request.Headers.Add(InternalHeaders.Approval, TaskApproval.For(claim.Task.Agent, claim.Task.Tool));
        }

        return request;
    }

    private static async Task<Outcome?> ReadWholeAsync(Stream body, ChannelWriter<TaskProgress> progress, CancellationToken cancellation)
    {
        using var message = await JsonDocument.ParseAsync(body, AnyDepth, cancellation);
        return Read(message.RootElement, progress);
    }

    private static async Task<Outcome?> ReadEventsAsync(Stream body, ChannelWriter<TaskProgress> progress, CancellationToken cancellation)
    {
        var events = SseParser.Create(body, (_, data) => data.IsEmpty ? null : Read(JsonElement.Parse(data, AnyDepth), progress));
        return await events.EnumerateAsync(cancellation).Select(item => item.Data)
            .FirstOrDefaultAsync(end => end is not null, cancellation);
    }

    /// <summary>Null for a message that is not the reply.</summary>
    private static Outcome? Read(JsonElement message, ChannelWriter<TaskProgress> progress)
    {
        if (message.Member("method")?.AsText() == "notifications/progress" && message.Member("params") is { } report)
        {
            progress.TryWrite(new(
                report.Member("progress")?.AsNumber() ?? 0,
                report.Member("total")?.AsNumber(),
                report.Member("message")?.AsText() is { } text ? Outcome.Shorten(text) : null));
        }

        return message.Member("result") is { } result ? Outcome.OfResult(result)
            : message.Member("error") is { } error ? Outcome.OfError(error)
            : null;
    }
}

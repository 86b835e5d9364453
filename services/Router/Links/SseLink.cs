using System.Net;
using System.Text;
using Ploinky.Router.Calls;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Links;

/// <summary>HTTP with SSE, from 2024-11-05: one event stream brings everything, and its first event says where to post.</summary>
internal sealed class SseLink(LinkSetup setup, Uri messages) : Link(setup)
{
    public static async Task<Link> OpenAsync(LinkSetup setup, CancellationToken cancellation)
    {
        var http = setup.Http;
        var request = new HttpRequestMessage(HttpMethod.Get, setup.Route.Url).With("Accept", "text/event-stream");
        var response = await http.SendAsync(request, CallOrigin.Router, cancellation);
        if (!EventReader.CanRead(response))
        {
            using (response)
            {
                throw http.Unexpected(response.StatusCode, await http.ReadAsync(response, cancellation));
            }
        }

        var reader = new EventReader(response, http);
        try
        {
            var first = await reader.NextAsync(cancellation) ?? throw http.Interrupted();
            var link = reader.Events.Type == "endpoint" && Uri.TryCreate(request.RequestUri, Encoding.UTF8.GetString(first), out var url)
                ? new SseLink(setup, http.OnSameSite(url) ?? throw new GatewayException(
                    Failure.BadReply, $"The workload '{setup.Route.Name}' wants its messages sent to another site, {url.Authority}."))
                : throw http.NotMcp("a first event", first);
            _ = link.ReadAsync(reader);
            return link;
        }
        catch
        {
            reader.Dispose();
            throw;
        }
    }

    protected override async ValueTask WriteAsync(ReadOnlyMemory<byte> message, CallOrigin origin, CancellationToken cancellation)
    {
        using var response = await Http.SendAsync(ServerHttp.Post(messages, message), origin, cancellation);
        if (response.StatusCode is HttpStatusCode.NotFound or HttpStatusCode.Gone)
        {
            Dispose();
            throw Http.Lost();
        }

        if (!response.IsSuccessStatusCode)
        {
            throw Http.Unexpected(response.StatusCode, await Http.ReadAsync(response, cancellation));
        }
    }

    private async Task ReadAsync(EventReader reader)
    {
        try
        {
            while (await reader.NextAsync(Closed) is { } data)
            {
                if (reader.Events.Type is null or "message")
                {
                    Receive(data);
                }
            }
        }
        catch (GatewayException)
        {
            Close(Http.TooLarge);
        }
        finally
        {
            reader.Dispose();
            Dispose();
        }
    }
}

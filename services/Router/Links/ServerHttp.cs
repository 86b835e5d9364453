using System.Net;
using System.Text;
using Ploinky.Core.Network;
using Ploinky.Core.Workloads;
using Ploinky.Router.Calls;
using Ploinky.Router.Credentials;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Links;

/// <summary>HTTP to one run of one workload, with its credentials, and with every failure told in the workload's name.</summary>
internal sealed class ServerHttp(WorkloadRoute route, HttpMessageInvoker client, IOutgoingCredentials[] credentials, MessageLimits limits)
{
    /// <summary>A reply wraps data that was itself allowed to reach the depth limit.</summary>
    private const int MaxDepth = 900;
    private const int MostRepeats = 3;

    public string? Instance => route.Instance;

    /// <summary>The one client of the connection, in whose name the Router then greets and listens.</summary>
    private CallOrigin? Owner { get; init; }

    public long MostBytes => limits.Size.Value;

    public static HttpRequestMessage Post(Uri url, ReadOnlyMemory<byte> message)
    {
        var request = new HttpRequestMessage(HttpMethod.Post, url) { Content = new ReadOnlyMemoryContent(message) };
        request.Content.Headers.TryAddWithoutValidation("Content-Type", "application/json");
        return request.With("Accept", "application/json, text/event-stream");
    }

    public static RpcMessage? TryParse(ReadOnlyMemory<byte> bytes)
    {
        try
        {
            return RpcParser.ParseIfRpc(bytes, MaxDepth);
        }
        catch (GatewayException)
        {
            return null;
        }
    }

    /// <summary>The members of a batch, which a server of 2025-03-26 may send. Anything else is one message.</summary>
    public static List<ReadOnlyMemory<byte>> Unbatch(ReadOnlyMemory<byte> bytes)
    {
        try
        {
            return RpcParser.SplitBatch(bytes, MaxDepth) is [_, ..] members ? members : [bytes];
        }
        catch (GatewayException)
        {
            return [bytes];
        }
    }

    public static string StartOf(ReadOnlySpan<byte> bytes) => Encoding.UTF8.GetString(bytes[..Math.Min(bytes.Length, 200)]);

    public ServerHttp OwnedBy(CallOrigin? owner) => owner is null ? this : new(route, client, credentials, limits) { Owner = owner };

    /// <exception cref="GatewayException">There was no response.</exception>
    public async ValueTask<HttpResponseMessage> SendAsync(HttpRequestMessage request, CallOrigin origin, CancellationToken cancellation)
    {
        request.With(InternalHeaders.Key, route.Key);
        if (route.Kind != WorkloadKind.Mcp)
        {
            request.With(InternalHeaders.Caller, origin.Caller.Name)
                .With(InternalHeaders.Session, origin.Session)
                .With(InternalHeaders.Task, origin.TaskId ?? origin.StepId)
                .With(InternalHeaders.Call, origin.CallId);
        }

        try
        {
            for (var (repeats, isRenewed) = (0, false); ; repeats++)
            {
                foreach (var source in credentials)
                {
                    await source.AddToAsync(request, origin.IsRouters ? Owner ?? origin : origin, cancellation);
                }

                var response = await client.SendAsync(request, cancellation);
                if (response.IsSuccessStatusCode || repeats == MostRepeats || !Mend(request, response, ref isRenewed))
                {
                    return response;
                }

                response.Dispose();
            }
        }
        catch (Exception e) when (NeverConnected(e) && !cancellation.IsCancellationRequested)
        {
            throw new GatewayException(
                Failure.Unavailable, $"The workload '{route.Name}' is not answering: {e.GetBaseException().Message}");
        }
        catch (HttpRequestException)
        {
            throw Interrupted();
        }
    }

    /// <summary>The whole body. One that is too large is refused before the rest of it is read.</summary>
    public async ValueTask<byte[]> ReadAsync(HttpResponseMessage response, CancellationToken cancellation)
    {
        var length = response.Content.Headers.ContentLength;
        try
        {
            if (length is null)
            {
                await response.Content.LoadIntoBufferAsync(Math.Min(MostBytes, Array.MaxLength), cancellation);
                return await response.Content.ReadAsByteArrayAsync(cancellation);
            }

            var bytes = length > MostBytes ? throw TooLarge() : GC.AllocateUninitializedArray<byte>((int)length);
            await response.Content.ReadAsStream(cancellation).ReadExactlyAsync(bytes, cancellation);
            return bytes;
        }
        catch (Exception e) when (e is IOException or HttpRequestException)
        {
            cancellation.ThrowIfCancellationRequested();
            throw e is HttpRequestException { HttpRequestError: HttpRequestError.ConfigurationLimitExceeded } ? TooLarge() : Interrupted();
        }
    }

    /// <summary>
    /// The address as the Router may use it, or null if it is elsewhere. Behind an agent server, a server knows only its own.
    /// </summary>
    public Uri? OnSameSite(Uri address)
    {
        var site = route.Url!.GetLeftPart(UriPartial.Authority);
        return route.Key is not null || address.GetLeftPart(UriPartial.Authority) == site ? new(site + address.PathAndQuery) : null;
    }

    public GatewayException Interrupted() => new(Failure.Interrupted, $"The workload '{route.Name}' went away before it replied.");

    public GatewayException Lost() =>
        new(Failure.Unavailable, $"The workload '{route.Name}' has dropped its connection to the Router.") { NeedsNewConnection = true };

    public GatewayException TooLarge() => new(Failure.BadReply, limits.Size.ExceededBy($"The reply of '{route.Name}'"));

    public GatewayException NotMcp(string what, ReadOnlySpan<byte> bytes) =>
        new(Failure.BadReply, $"The workload '{route.Name}' answered with {what} that is not MCP: {StartOf(bytes)}");

    public GatewayException Unexpected(HttpStatusCode status, ReadOnlySpan<byte> body) => status switch
    {
        // The agent server in front of a workload's own server says this when that one has died.
        HttpStatusCode.BadGateway => Interrupted(),
        HttpStatusCode.Unauthorized or HttpStatusCode.Forbidden => new(
            Failure.Unavailable,
            $"The workload '{route.Name}' refused the Router with HTTP {(int)status}. Check the credentials it is given."),
        _ => NotMcp($"HTTP {(int)status}", body),
    };

    public static bool NeverConnected(Exception e) => e is OperationCanceledException or HttpRequestException
    {
        HttpRequestError: HttpRequestError.ConnectionError or HttpRequestError.NameResolutionError
            or HttpRequestError.SecureConnectionError or HttpRequestError.ProxyTunnelError,
    };

    /// <summary>Whether the request is worth sending again, as it now is. A redirect never takes credentials to another site.</summary>
    private bool Mend(HttpRequestMessage request, HttpResponseMessage response, ref bool isRenewed)
    {
        if (response.StatusCode == HttpStatusCode.Unauthorized && !isRenewed)
        {
            foreach (var source in credentials)
            {
                isRenewed |= source.Renew(request);
            }

            return isRenewed;
        }

        if (response is { StatusCode: HttpStatusCode.TemporaryRedirect or HttpStatusCode.PermanentRedirect, Headers.Location: { } location }
            && Uri.TryCreate(request.RequestUri, location, out var moved) && OnSameSite(moved) is { } target)
        {
            request.RequestUri = target;
            return true;
        }

        return false;
    }
}

internal static class HttpRequests
{
    public static HttpRequestMessage With(this HttpRequestMessage request, string header, string? value)
    {
        if (value is not null)
        {
            request.Headers.TryAddWithoutValidation(header, value);
        }

        return request;
    }
}

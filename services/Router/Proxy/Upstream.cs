using System.Diagnostics;
using System.Text;
using Ploinky.Core.Configuration;
using Ploinky.Core.Network;
using Ploinky.Core.Workloads;
using Ploinky.Router.Access;
using Ploinky.Router.Rest;
using Yarp.ReverseProxy.Forwarder;

namespace Ploinky.Router.Proxy;

/// <summary>The Router's connections to workloads and services, and plain HTTP, WebSockets and event streams passed through them.</summary>
internal sealed class Upstream(IHttpForwarder forwarder) : IDisposable
{
    private const long LargeBody = 16 * Limit.MiB;

    // A quiet WebSocket or event stream is not a dead one.
    private static readonly ForwarderRequestConfig Patient = new() { ActivityTimeout = Timeout.InfiniteTimeSpan, Version = new(1, 1) };

    public HttpMessageInvoker Client { get; } = new(new SocketsHttpHandler
    {
        UseProxy = false,
        UseCookies = false,
        AllowAutoRedirect = false,
        ConnectTimeout = TimeSpan.FromSeconds(10),

        // Kestrel reads headers as UTF-8, and curl sends a file's name that way.
        RequestHeaderEncodingSelector = (_, _) => Encoding.UTF8,
        ActivityHeadersPropagator = new ReverseProxyPropagator(DistributedContextPropagator.Current),
    });

    public Task<IResult> ForwardAsync(HttpContext context, WorkloadRoute route, string path) =>
        ForwardAsync(context, $"The workload '{route.Name}'", route.Url!, route.Key!, path);

    /// <summary>Returns what is left to send: nothing, or the reason why the other side did not answer.</summary>
    public async Task<IResult> ForwardAsync(HttpContext context, string who, Uri address, string key, string path)
    {
        var error = await forwarder.SendAsync(context, address.ToString(), Client, Patient, new Transformer(key, new(path)));
        return error == ForwarderError.None || context.Response.HasStarted || context.Response.StatusCode < 500
            ? Results.Empty
            : RestCalls.Failed(
                StatusCodes.Status502BadGateway, $"{who} is not answering: {context.GetForwarderErrorFeature()?.Exception?.Message}");
    }

    public void Dispose() => Client.Dispose();

    private sealed class Transformer(string key, PathString path) : HttpTransformer
    {
        public override async ValueTask TransformRequestAsync(
            HttpContext context, HttpRequestMessage proxyRequest, string destinationPrefix, CancellationToken cancellationToken)
        {
            await base.TransformRequestAsync(context, proxyRequest, destinationPrefix, cancellationToken);
            proxyRequest.RequestUri = RequestUtilities.MakeDestinationAddress(destinationPrefix, path, context.Request.QueryString);

            var headers = proxyRequest.Headers;
            headers.Host = null;

            // No reply is read until the body has been sent, so a refusal of a large one must be able to come first.
            if (context.Request.ContentLength > LargeBody)
            {
                headers.ExpectContinue = true;
            }

            foreach (var claimed in context.Request.Headers.Keys.Where(IsTheRoutersToSay))
            {
                headers.Remove(claimed);
            }

            headers.TryAddWithoutValidation(InternalHeaders.Key, key);
            headers.TryAddWithoutValidation(InternalHeaders.Caller, Caller.Of(context).Name);
            headers.TryAddWithoutValidation("X-Forwarded-For", context.Connection.RemoteIpAddress?.ToString());
            headers.TryAddWithoutValidation("X-Forwarded-Host", context.Request.Host.ToUriComponent());
            headers.TryAddWithoutValidation("X-Forwarded-Proto", context.Request.Scheme);
        }

        private static bool IsTheRoutersToSay(string header) =>
            header.StartsWith(InternalHeaders.Prefix, StringComparison.OrdinalIgnoreCase)
            || header.StartsWith("X-Forwarded-", StringComparison.OrdinalIgnoreCase);
    }
}

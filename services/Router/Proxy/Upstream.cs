using System.Diagnostics;
using System.Net;
using System.Text;
using Ploinky.Core.Configuration;
using Ploinky.Core.Network;
using Ploinky.Core.Workloads;
using Ploinky.Router.Access;
using Ploinky.Router.Rest;
using Ploinky.ServiceDefaults.Replicas;
using Yarp.ReverseProxy.Forwarder;

namespace Ploinky.Router.Proxy;

/// <summary>The Router's connections to workloads and services, and plain HTTP, WebSockets and event streams passed through them.</summary>
internal sealed class Upstream(IHttpForwarder forwarder, Dialer dialer, IConfiguration configuration) : IDisposable
{
    private const long LargeBody = 16 * Limit.MiB;

    // A quiet WebSocket or event stream is not a dead one.
    private static readonly ForwarderRequestConfig Patient = new() { ActivityTimeout = Timeout.InfiniteTimeSpan, Version = new(1, 1) };

    /// <summary>The agents whose own servers check tokens themselves.</summary>
    private readonly string[] _takeAuthorization = Site.ListIn(configuration["PLOINKY_FORWARD_AUTHORIZATION"]);

    public HttpMessageInvoker Client { get; } = new(dialer.Guide(new SocketsHttpHandler
    {
        UseProxy = false,
        UseCookies = false,
        AllowAutoRedirect = false,
        ConnectTimeout = TimeSpan.FromSeconds(10),

        // Kestrel reads headers as UTF-8, and curl sends a file's name that way.
        RequestHeaderEncodingSelector = (_, _) => Encoding.UTF8,
        ActivityHeadersPropagator = new ReverseProxyPropagator(DistributedContextPropagator.Current),
    }));

    public Task<IResult> ForwardAsync(HttpContext context, WorkloadRoute route, string path)
    {
        var caller = Caller.Of(context);
        var keepAuthorization = _takeAuthorization.Contains(route.Name) && (caller.Name == Callers.Anonymous || caller.Token is not null);
        return Identity.ServerLogins.Fault(route, caller) is { } fault
            ? Task.FromResult<IResult>(Refusal.Unknown(fault))
            : ForwardAsync(context, $"The workload '{route.Name}'", route.Url!, new(route.Key!, new(path), caller.Name, keepAuthorization));
    }

    /// <summary>The services know one admin, who sees everyone's tasks.</summary>
    public Task<IResult> ForwardToServiceAsync(HttpContext context, string service, Uri address, string key)
    {
        var caller = Caller.Of(context) is { IsAdmin: false } other ? other.Name : Callers.Admin;
        return ForwardAsync(context, $"The {service} service", address, new(key, context.Request.Path, caller, keepAuthorization: false));
    }

    public void Dispose() => Client.Dispose();

    /// <summary>Returns what is left to send: nothing, or the reason why the other side did not answer.</summary>
    private async Task<IResult> ForwardAsync(HttpContext context, string who, Uri address, Transformer transformer)
    {
        var error = await forwarder.SendAsync(context, address.ToString(), Client, Patient, transformer);
        return error == ForwarderError.None || context.Response.HasStarted || context.Response.StatusCode < 500
            ? Results.Empty
            : RestCalls.Failed(
                StatusCodes.Status502BadGateway, $"{who} is not answering: {context.GetForwarderErrorFeature()?.Exception?.Message}");
    }

    private sealed class Transformer(string key, PathString path, string caller, bool keepAuthorization) : HttpTransformer
    {
        public override async ValueTask TransformRequestAsync(
            HttpContext context, HttpRequestMessage proxyRequest, string destinationPrefix, CancellationToken cancellationToken)
        {
            await base.TransformRequestAsync(context, proxyRequest, destinationPrefix, cancellationToken);
            proxyRequest.RequestUri =
                RequestUtilities.MakeDestinationAddress(destinationPrefix, path, CallerSecrets.QueryOf(context.Request));
            CallerSecrets.RemoveFrom(proxyRequest, context.Request, keepAuthorization);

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
            headers.TryAddWithoutValidation(InternalHeaders.Caller, caller);
            headers.TryAddWithoutValidation("X-Forwarded-For", context.Connection.RemoteIpAddress?.ToString());
            headers.TryAddWithoutValidation("X-Forwarded-Host", context.Request.Host.ToUriComponent());
            headers.TryAddWithoutValidation("X-Forwarded-Proto", context.Request.Scheme);
        }

        public override async ValueTask<bool> TransformResponseAsync(
            HttpContext httpContext, HttpResponseMessage? proxyResponse, CancellationToken cancellationToken)
        {
            var hasBody = await base.TransformResponseAsync(httpContext, proxyResponse, cancellationToken);
            CallerSecrets.RemoveFrom(httpContext.Response.Headers);

            // A stream that stays open must not keep the Router from stopping. Its client opens another.
            if (HttpMethods.IsGet(httpContext.Request.Method) && proxyResponse is { StatusCode: HttpStatusCode.SwitchingProtocols }
                or { Content.Headers.ContentType.MediaType: "text/event-stream" })
            {
                var stopping = httpContext.RequestServices.GetRequiredService<IHostApplicationLifetime>().ApplicationStopping;
                httpContext.Response.RegisterForDispose(stopping.Register(httpContext.Abort));
            }

            return hasBody;
        }

        private static bool IsTheRoutersToSay(string header) =>
            header.StartsWith(InternalHeaders.Prefix, StringComparison.OrdinalIgnoreCase)
            || header.StartsWith("X-Forwarded-", StringComparison.OrdinalIgnoreCase);
    }
}

using System.Net;
using System.Text.Json;
using Ploinky.Core.Network;
using Ploinky.Router.Access;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Replicas;

/// <summary>
/// One MCP request on its way from Router to Router. It goes with the service key and the caller that the first Router established,
/// since a login's seat and an agent's connection mean nothing at the second.
/// </summary>
internal static class Relay
{
    private const string CallerHeader = InternalHeaders.Prefix + "Relayed-Caller";
    private const string AddressHeader = InternalHeaders.Prefix + "Relayed-For";

    private static readonly HashSet<string> RequestHeaders =
        new(["Accept", "traceparent", "tracestate", InternalHeaders.Task, InternalHeaders.Approval], StringComparer.OrdinalIgnoreCase);

    private static readonly string[] ResponseHeaders =
        ["Content-Type", "Content-Length", "Cache-Control", "Retry-After", "Allow", "X-Accel-Buffering", McpHeaders.Session];

    public static bool HasCarried(HttpRequest request) => request.Headers.ContainsKey(CallerHeader);

    /// <summary>For a request that has the service key. It also gets the caller's address back, for the audit log.</summary>
    public static Caller? CallerOf(HttpContext context)
    {
        if ((string?)context.Request.Headers[CallerHeader] is not { } caller)
        {
            return null;
        }

        context.Connection.RemoteIpAddress = IPAddress.TryParse(context.Request.Headers[AddressHeader], out var address) ? address : null;
        return JsonSerializer.Deserialize<KnownCaller>(caller)!.ToCaller();
    }

    /// <returns>False if that Router took no connection, and so has not seen the request.</returns>
    /// <exception cref="GatewayException">It went away before it replied.</exception>
    public static async Task<bool> TryAsync(HttpContext context, ReadOnlyMemory<byte> body, Uri router, HttpClient http)
    {
        // A stream that stays open must not keep this Router from stopping. Its client opens another.
        var isStream = HttpMethods.IsGet(context.Request.Method);
        var stopping = context.RequestServices.GetRequiredService<IHostApplicationLifetime>().ApplicationStopping;
        using var over = CancellationTokenSource.CreateLinkedTokenSource(context.RequestAborted, isStream ? stopping : default);
        using var request = RequestFor(context, body, router);
        try
        {
            using var response = await http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, over.Token);
            context.Response.StatusCode = (int)response.StatusCode;
            foreach (var name in ResponseHeaders)
            {
                if (response.Headers.NonValidated.TryGetValues(name, out var value)
                    || response.Content.Headers.NonValidated.TryGetValues(name, out value))
                {
                    context.Response.Headers[name] = value.ToString();
                }
            }

            await response.Content.CopyToAsync(context.Response.Body, over.Token);
        }
        catch (Exception e) when (Links.ServerHttp.NeverConnected(e) && !over.IsCancellationRequested)
        {
            return false;
        }
        catch (Exception e) when (e is HttpRequestException or IOException or OperationCanceledException)
        {
            if (!context.Response.HasStarted)
            {
                context.Response.Headers.ContentLength = null;
                throw new GatewayException(Failure.Interrupted, "The Router that had this request went away before it replied.");
            }

            (isStream ? null : context)?.Abort();
        }

        return true;
    }

    private static HttpRequestMessage RequestFor(HttpContext context, ReadOnlyMemory<byte> body, Uri router)
    {
        var original = context.Request;
        var request = new HttpRequestMessage(new(original.Method), new Uri(router, original.Path + Proxy.CallerSecrets.QueryOf(original)))
        {
            Content = body.IsEmpty ? null : new ReadOnlyMemoryContent(body),
        };
        foreach (var (name, values) in original.Headers)
        {
            _ = (RequestHeaders.Contains(name) || name.StartsWith("Mcp-", StringComparison.OrdinalIgnoreCase))
                && request.Headers.TryAddWithoutValidation(name, values.AsEnumerable());
        }

        request.Headers.TryAddWithoutValidation(CallerHeader, JsonSerializer.Serialize(KnownCaller.Of(Caller.Of(context))));
        request.Headers.TryAddWithoutValidation(AddressHeader, $"{context.Connection.RemoteIpAddress}");
        return request;
    }
}

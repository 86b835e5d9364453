using System.Net;
using System.Text.Json;
using System.Text.Json.Nodes;
using k8s;
using k8s.Autorest;
using k8s.Exceptions;
using Ploinky.Core;

namespace Ploinky.Cluster;

/// <param name="status">Null if the API server did not answer.</param>
public sealed class ClusterException(string message, HttpStatusCode? status, Exception? cause = null) : PloinkyException(message, cause)
{
    public HttpStatusCode? Status => status;

    /// <summary>Whether the same request may well succeed later.</summary>
    public bool IsPassing => status is null or HttpStatusCode.Conflict or HttpStatusCode.NotFound or HttpStatusCode.TooManyRequests
        or >= HttpStatusCode.InternalServerError;
}

/// <summary>Objects of any kind as JSON, so that what this program does not know of them survives.</summary>
public sealed class ClusterApi(IKubernetes client) : IDisposable
{
    private const int PageSize = 500;
    private const int WatchSeconds = 300;

    private readonly ICustomObjectsOperations _objects = client.CustomObjects;

    public IKubernetes Client => client;

    /// <summary>By KUBECONFIG, the user's own configuration, or the pod's service account.</summary>
    public static ClusterApi Connect()
    {
        var named = Environment.GetEnvironmentVariable("KUBECONFIG") is [_, ..];
        if (!named && !KubernetesClientConfiguration.IsInCluster() && !File.Exists(KubernetesClientConfiguration.KubeConfigDefaultLocation))
        {
            throw new PloinkyException("No Kubernetes cluster is known. Set KUBECONFIG, or run in a pod that has a service account.");
        }

        try
        {
            return new(new Kubernetes(KubernetesClientConfiguration.BuildDefaultConfig()));
        }
        catch (KubeConfigException e)
        {
            throw new PloinkyException($"The Kubernetes configuration cannot be used: {e.Message}", e);
        }
    }

    /// <summary>Makes any call of <see cref="Client"/>, and names its failure.</summary>
    /// <exception cref="ClusterException">It was refused, or not answered.</exception>
    public static async Task<T> CallAsync<T>(Task<T> call, CancellationToken cancellation)
    {
        try
        {
            return await call;
        }
        catch (HttpOperationException e)
        {
            throw new ClusterException($"Kubernetes refused: {ReasonIn(e.Response.Content) ?? e.Message}", e.Response.StatusCode, e);
        }
        catch (Exception e) when (e is HttpRequestException or IOException or System.Net.WebSockets.WebSocketException
            || (e is OperationCanceledException && !cancellation.IsCancellationRequested))
        {
            throw new ClusterException($"The Kubernetes API does not answer: {e.Message}", null, e);
        }
    }

    public async Task<JsonObject?> FindAsync(Kind kind, string space, string name, CancellationToken cancellation)
    {
        try
        {
            return await JsonAsync(
                _objects.GetNamespacedCustomObjectAsync(kind.Group, kind.Version, space, kind.Plural, name, cancellation), cancellation);
        }
        catch (ClusterException e) when (e.Status == HttpStatusCode.NotFound)
        {
            return null;
        }
    }

    /// <param name="space">Null for every namespace.</param>
    /// <returns>The objects, and the version from which to watch for changes to them.</returns>
    public async Task<(List<JsonObject> Items, string Version)> ListAsync(
        Kind kind, string? space, string? selector, CancellationToken cancellation)
    {
        List<JsonObject> items = [];
        for (string? next = null; ;)
        {
            var page = await JsonAsync(
                space is null
                    ? _objects.ListClusterCustomObjectAsync(
                        kind.Group, kind.Version, kind.Plural,
                        continueParameter: next, labelSelector: selector, limit: PageSize, cancellationToken: cancellation)
                    : _objects.ListNamespacedCustomObjectAsync(
                        kind.Group, kind.Version, space, kind.Plural,
                        continueParameter: next, labelSelector: selector, limit: PageSize, cancellationToken: cancellation),
                cancellation);
            items.AddRange(page["items"]?.AsArray().Select(item => item!.DeepClone().AsObject()) ?? []);
            if ((next = (string?)page["metadata"]!["continue"]) is null or "")
            {
                return (items, page.ResourceVersion!);
            }
        }
    }

    /// <summary>Follows changes for a few minutes.</summary>
    /// <returns>The version from which to go on, or null if that is too old, and the objects must be listed again.</returns>
    public async Task<string?> WatchAsync(
        Kind kind, string? space, string? selector, string version, Action<JsonObject, bool> changed, CancellationToken cancellation)
    {
        // A connection that was lost without a word would otherwise be waited on for ever.
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        deadline.CancelAfter(TimeSpan.FromSeconds(WatchSeconds + 30));
        var events = space is null
            ? _objects.WatchListClusterCustomObjectAsync(
                kind.Group, kind.Version, kind.Plural, allowWatchBookmarks: true, labelSelector: selector, resourceVersion: version,
                timeoutSeconds: WatchSeconds, onError: Throw, cancellationToken: deadline.Token)
            : _objects.WatchListNamespacedCustomObjectAsync(
                kind.Group, kind.Version, space, kind.Plural, allowWatchBookmarks: true, labelSelector: selector, resourceVersion: version,
                timeoutSeconds: WatchSeconds, onError: Throw, cancellationToken: deadline.Token);
        try
        {
            return await CallAsync(FollowAsync(), cancellation);
        }
        catch (Exception e) when (e is KubernetesException or ClusterException { Status: HttpStatusCode.Gone })
        {
            return null;
        }

        async Task<string> FollowAsync()
        {
            await foreach (var (type, item) in events)
            {
                var resource = AsJson(item);
                version = resource.ResourceVersion!;
                if (type != WatchEventType.Bookmark)
                {
                    changed(resource, type == WatchEventType.Deleted);
                }
            }

            return version;
        }

        static void Throw(Exception failure) => System.Runtime.ExceptionServices.ExceptionDispatchInfo.Throw(failure);
    }

    /// <summary>Creates an object, or replaces it if it differs. One that is as wanted is not written.</summary>
    /// <param name="live">What the cluster has, if anything.</param>
    public async Task<JsonObject> ApplyAsync(string space, Part part, JsonObject? live, CancellationToken cancellation)
    {
        var (kind, next) = (part.Kind, Drift.Mend(part.Json, live));
        return next is null ? live! : await JsonAsync(
            live is null
                ? _objects.CreateNamespacedCustomObjectAsync(
                    Body(next), kind.Group, kind.Version, space, kind.Plural, fieldValidation: "Strict", cancellationToken: cancellation)
                : _objects.ReplaceNamespacedCustomObjectAsync(
                    Body(next), kind.Group, kind.Version, space, kind.Plural, part.Name,
                    fieldValidation: "Strict", cancellationToken: cancellation),
            cancellation);
    }

    public Task<JsonObject> WriteStatusAsync(Kind kind, JsonObject resource, CancellationToken cancellation) => JsonAsync(
        _objects.ReplaceNamespacedCustomObjectStatusAsync(
            Body(resource), kind.Group, kind.Version, resource.Namespace, kind.Plural, resource.Name, cancellationToken: cancellation),
        cancellation);

    /// <summary>One that is gone already is fine.</summary>
    public async Task DeleteAsync(Kind kind, string space, string name, CancellationToken cancellation)
    {
        try
        {
            await CallAsync(
                _objects.DeleteNamespacedCustomObjectAsync(
                    kind.Group, kind.Version, space, kind.Plural, name, cancellationToken: cancellation),
                cancellation);
        }
        catch (ClusterException e) when (e.Status == HttpStatusCode.NotFound)
        {
        }
    }

    public void Dispose() => client.Dispose();

    private static JsonElement Body(JsonObject json) => JsonElement.Parse(json.ToJsonString());

    private static JsonObject AsJson(object item) => JsonObject.Create((JsonElement)item)!;

    private static async Task<JsonObject> JsonAsync(Task<object> call, CancellationToken cancellation) =>
        AsJson(await CallAsync(call, cancellation));

    private static string? ReasonIn(string? body)
    {
        try
        {
            return (string?)(JsonNode.Parse(body ?? "") as JsonObject)?["message"];
        }
        catch (JsonException)
        {
            return null;
        }
    }
}

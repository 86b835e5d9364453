using System.Collections.Concurrent;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Ploinky.Core.Network;

namespace Ploinky.Deploy.Tests.Harness;

/// <summary>Stands in for Kubernetes' API server, with deploy/kubernetes installed in the namespace <c>ploinky</c>.</summary>
public sealed class ApiServer : IAsyncDisposable
{
    /// <summary>Small, so that every client must follow pages.</summary>
    private const int PageSize = 20;

    private static readonly Regex Route = new(
        @"\A/(api|apis/(?<group>[^/]+))/v[^/]+(/namespaces/(?<space>[^/]+))?/(?<plural>[^/]+)(/(?<name>[^/]+)(/(?<part>[^/]+))?)?\z");

    private readonly WebApplication _app;

    public ApiServer()
    {
        foreach (var file in ObjectStore.Parse(Deployed("kustomization.yaml")).Single()["resources"]!.AsArray())
        {
            Store.Apply("ploinky", Deployed($"{file}"));
        }

        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls($"http://127.0.0.1:{Port}");
        _app = builder.Build();
        _app.UseWebSockets().Run(ServeAsync);
        _app.StartAsync().GetAwaiter().GetResult();
    }

    public int Port { get; } = Ports.Free();

    public ObjectStore Store { get; } = new();

    /// <summary>Each write that was asked for, as <c>VERB PLURAL NAMESPACE/NAME</c>.</summary>
    public ConcurrentQueue<string> Writes { get; } = [];

    /// <summary>What a client asked for that its roles do not allow.</summary>
    public ConcurrentQueue<string> Forbidden { get; } = [];

    /// <summary>Sees each object before it is written, and may refuse it.</summary>
    public Action<JsonObject> Admit { get; set; } = _ => { };

    public Kubelet? Node { get; set; }

    public string KubeConfig(string account, string host = "127.0.0.1") => JsonSerializer.Serialize(new Dictionary<string, object>
    {
        ["current-context"] = "test",
        ["clusters"] = new[] { new { name = "test", cluster = new { server = $"http://{host}:{Port}" } } },
        ["users"] = new[] { new { name = "test", user = new { token = account } } },
        ["contexts"] = new[] { new { name = "test", context = new { cluster = "test", user = "test" } } },
    });

    public async ValueTask DisposeAsync() => await _app.DisposeAsync();

    private static string Deployed(string file) => File.ReadAllText(Checkout.PathOf($"deploy/kubernetes/{file}"));

    private static bool Fits(JsonObject resource, HttpRequest request) =>
        $"{request.Query["labelSelector"]}".Split('=') is not [var label, var value]
            || $"{resource["metadata"]!["labels"]?[label]}" == value;

    private static JsonObject StatusOf(int code, string message) =>
        new() { ["apiVersion"] = "v1", ["kind"] = "Status", ["status"] = "Failure", ["code"] = code, ["message"] = message };

    private async Task ServeAsync(HttpContext context)
    {
        JsonObject? reply;
        try
        {
            reply = await AnswerAsync(context);
        }
        catch (RefusalException refusal)
        {
            (context.Response.StatusCode, reply) = (refusal.Code, StatusOf(refusal.Code, refusal.Message));
            if (refusal.Code == 403)
            {
                Forbidden.Enqueue(refusal.Message);
            }
        }

        await (reply is null ? Task.CompletedTask : context.Response.WriteAsJsonAsync(reply));
    }

    private async Task<JsonObject?> AnswerAsync(HttpContext context)
    {
        var (request, route) = (context.Request, Route.Match(context.Request.Path.Value!));
        string? Part(string name) => route.Groups[name] is { Success: true } group ? group.Value : null;
        var (plural, space, name, part) =
            (Part("plural") ?? throw new RefusalException(404, "no such route"), Part("space"), Part("name"), Part("part"));
        var verb = request.Method switch
        {
            "GET" => name is not null ? "get" : request.Query["watch"] == "true" ? "watch" : "list",
            "POST" => "create",
            "PUT" => "update",
            var other => other.ToLowerInvariant(),
        };
        var rights = new Rbac(Store, $"{request.Headers.Authorization}".Replace("Bearer ", ""));
        rights.Check(verb, Part("group") ?? "", $"{plural}/{part}".TrimEnd('/'), space, name);
        if (verb is "get" or "list" or "watch")
        {
            await (part is not null ? Node!.ConnectAsync(context, name!, part)
                : verb == "watch" ? WatchAsync(context, plural, space)
                : Task.CompletedTask);
            return part is not null || verb == "watch" ? null
                : verb == "list" ? List(request, plural, space)
                : Store.Find(plural, space!, name!) ?? throw new RefusalException(404, "not found");
        }

        var sent = verb == "delete" ? null : (await JsonNode.ParseAsync(request.Body))!.AsObject();
        Writes.Enqueue($"{verb} {plural} {space}/{name ?? sent!.Name}");
        if (sent is null)
        {
            return Store.Delete(plural, space!, name!) ?? throw new RefusalException(404, "not found");
        }

        sent["metadata"]!["namespace"] = space;
        if (plural == "leases")
        {
            (sent["apiVersion"], sent["kind"]) = ("coordination.k8s.io/v1", "Lease");
        }

        (plural == "roles" ? rights.CheckGrant : Admit)(sent);
        return Store.Write(sent, isNew: verb == "create", isStatus: part == "status");
    }

    private JsonObject List(HttpRequest request, string plural, string? space)
    {
        lock (Store.Gate)
        {
            var (skip, version) = $"{request.Query["continue"]}".Split('@') is [var count, var first]
                ? (int.Parse(count, null), first)
                : (0, $"{Store.Version}");
            var items = Store.All(plural, space).FindAll(item => Fits(item, request));
            items.ForEach(item => item.Remove("kind"));
            return new()
            {
                ["metadata"] = new JsonObject
                {
                    ["resourceVersion"] = version,
                    ["continue"] = skip + PageSize < items.Count ? $"{skip + PageSize}@{version}" : "",
                },
                ["items"] = new JsonArray([.. items.Skip(skip).Take(PageSize)]),
            };
        }
    }

    private async Task WatchAsync(HttpContext context, string plural, string? space)
    {
        Task SendAsync(string type, JsonObject resource) =>
            context.Response.WriteAsync($$"""{"type":"{{type}}","object":{{resource.ToJsonString()}}}""" + "\n");

        if (Store.Watch(long.Parse($"{context.Request.Query["resourceVersion"]}", null)) is not { } changes)
        {
            await SendAsync("ERROR", StatusOf(410, "too old resource version"));
            return;
        }

        await context.Response.Body.FlushAsync();
        await foreach (var change in changes.Reader.ReadAllAsync(context.RequestAborted))
        {
            if (change.Plural == plural && (space ?? change.Json.Namespace) == change.Json.Namespace && Fits(change.Json, context.Request))
            {
                await SendAsync(change.Type, change.Json);
            }
        }
    }
}

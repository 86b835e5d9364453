using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;

namespace Ploinky.Deploy.Tests.Harness;

/// <summary>
/// Stands in for the controllers and the node: runs one pod of each Deployment and StatefulSet in a namespace with
/// <c>podman kube play</c>. A Service is its pod's port on loopback. Network policies are not enforced.
/// </summary>
public sealed class Kubelet : IAsyncDisposable
{
    /// <summary>The machine's loopback, from inside a pod.</summary>
    public const string Host = "10.0.2.2";

    private readonly ConcurrentDictionary<string, (string Template, string Container)> _pods = [];
    private readonly ConcurrentDictionary<string, string> _addresses = [];
    private readonly ConcurrentDictionary<string, PodStdio> _stdio = [];
    private readonly CancellationTokenSource _stop = new();
    private readonly (ApiServer Api, TestEngine Engine, TestWorkspace Files, string Space) _at;
    private readonly Task _running;

    /// <param name="files">The volume claim <c>workspace</c>.</param>
    public Kubelet(ApiServer api, TestEngine engine, TestWorkspace files, string space, string manager)
    {
        (_at, api.Node) = ((api, engine, files, space), this);
        _running = Task.Run(async () =>
        {
            for (; !_stop.IsCancellationRequested; await Task.Delay(100))
            {
                var controllers = Store.All("statefulsets", space).Concat(Store.All("deployments", space))
                    .Where(one => $"{one["metadata"]!["labels"]?[Metadata.ManagedBy]}".StartsWith(manager, StringComparison.Ordinal));
                await SyncAsync(controllers.Where(one => (int?)one["spec"]!["replicas"] > 0)
                    .ToDictionary(one => $"{one.Name}-{((string?)one["kind"] == "StatefulSet" ? "0" : "pod")}"));
            }
        });
    }

    public IEnumerable<string> Pods => _running.IsFaulted ? throw _running.Exception : _pods.Keys;

    private ObjectStore Store => _at.Api.Store;

    public string ContainerOf(string pod) => _pods[pod].Container;

    public string AddressOf(string pod) => _addresses[pod];

    /// <param name="part">attach or log.</param>
    public async Task ConnectAsync(HttpContext context, string pod, string part)
    {
        if (part == "attach")
        {
            using var socket = await context.WebSockets.AcceptWebSocketAsync("v4.channel.k8s.io");
            await _stdio[pod].AttachAsync(socket);
            return;
        }

        using var podman = Process.Start(_at.Engine.Podman(["logs", "--follow", ContainerOf(pod)]))!;
        await using var hangUp = context.RequestAborted.Register(podman.Kill);
        await podman.StandardOutput.BaseStream.CopyToAsync(context.Response.Body);
    }

    public async ValueTask DisposeAsync()
    {
        await _stop.CancelAsync();
        await _running;
        await SyncAsync([]);
        _stop.Dispose();
    }

    private async Task SyncAsync(Dictionary<string, JsonObject> wanted)
    {
        string? Template(string pod) => wanted.GetValueOrDefault(pod)?["spec"]!["template"]!.ToJsonString();

        foreach (var pod in _pods.Keys.Where(pod => Template(pod) != _pods[pod].Template || Store.Find("pods", _at.Space, pod) is null))
        {
            Store.Delete("pods", _at.Space, pod);
            await _at.Engine.PodmanAsync("pod", "rm", "--force", "--time=0", pod);
            _pods.TryRemove(pod, out _);
        }

        foreach (var (name, controller) in wanted.Where(one => !_pods.ContainsKey(one.Key)))
        {
            var pod = new JsonObject { ["apiVersion"] = "v1", ["kind"] = "Pod" };
            pod = TemplatePatch.Merge(pod, controller["spec"]!["template"])!.AsObject();
            (pod["metadata"]!["name"], pod["metadata"]!["namespace"]) = (name, _at.Space);
            var container = await PlayAsync(pod.DeepClone().AsObject());
            _pods[name] = (Template(name)!, container);

            pod["status"] = JsonNode.Parse($$"""
                { "containerStatuses": [
                  { "name": "mcp", "ready": true, "containerID": "{{Guid.NewGuid()}}", "image": "", "imageID": "", "restartCount": 0 } ] }
                """);
            Store.Write(pod, isNew: true);
            Store.Write(pod, isStatus: true);
            Store.Edit(
                ObjectStore.PluralOf(controller), _at.Space, controller.Name,
                one => one["status"] = JsonNode.Parse("""{"replicas":1,"readyReplicas":1}"""), true);
        }
    }

    /// <returns>The container's name, once it is ready.</returns>
    private async Task<string> PlayAsync(JsonObject pod)
    {
        var (spec, container) = (pod["spec"]!, pod["spec"]!["containers"]![0]!);
        var services = Store.All("services", _at.Space);
        var address = (string?)services
            .Find(one => JsonNode.DeepEquals(one["spec"]!["selector"], pod["metadata"]!["labels"]))?["spec"]!["clusterIP"];
        if (container["ports"]?[0] is { } port)
        {
            (port["hostIP"], port["hostPort"]) = (address, (int)port["containerPort"]!);

            // No pod calls these, and their usual ports may be taken here.
            port["hostPort"] =
                address == "127.0.0.1" && (int)port["hostPort"]! is 4483 or 8080 ? Core.Network.Ports.Free() : (int)port["hostPort"]!;
            _addresses[pod.Name] = $"{address}:{port["hostPort"]}";
        }

        spec["restartPolicy"] = "Never";
        spec["hostAliases"] = new JsonArray(new JsonObject
        {
            ["ip"] = Host,
            ["hostnames"] = new JsonArray([.. services.Select(one => JsonValue.Create($"{one.Name}.{_at.Space}.svc"))]),
        });
        await new PodSupplies(_at.Api, _at.Engine, _at.Files, _at.Space).ProvideAsync(spec, container);
        if ((bool?)container["stdin"] == true)
        {
            _stdio[pod.Name] = await PodStdio.AddAsync(spec, container, Path.Join(_at.Files.Outside, "pods", $"{Guid.NewGuid():N}"));
        }

        var file = _at.Files.Write($"../pods/{pod.Name}.yaml", pod.ToJsonString());
        await _at.Engine.PodmanAsync("kube", "play", "--network=slirp4netns:allow_host_loopback=true", file);
        var name = $"{pod.Name}-{container["name"]}";
        using var http = new HttpClient();
        await Eventually.Gives(
            async () =>
            {
                var probe = address is null ? Task.CompletedTask : http.GetAsync($"http://{AddressOf(pod.Name)}/health");
                await probe.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                await Task.Delay(probe.IsFaulted ? 400 : 0);
                return probe.IsFaulted ? $"Not yet: {await _at.Engine.PodmanAsync("logs", name)}" : null;
            },
            log => log is null,
            $"{name} is ready");
        return name;
    }
}

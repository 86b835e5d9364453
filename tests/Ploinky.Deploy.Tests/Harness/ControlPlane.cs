using System.Security.Cryptography;
using System.Text.Json.Nodes;
using Ploinky.Core.Network;

namespace Ploinky.Deploy.Tests.Harness;

/// <summary>Kubernetes' own API server and controllers on loopback, with no node. Pods are admitted, and never run.</summary>
public sealed class ControlPlane : IAsyncDisposable
{
    private const string AdminToken = "test-admin";
    private const string AuditPolicy = """
        apiVersion: audit.k8s.io/v1
        kind: Policy
        omitStages: [RequestReceived]
        rules: [{ level: Metadata, userGroups: ["system:serviceaccounts:ploinky"] }]
        """;

    private readonly Stack<TestProcess> _processes = new();
    private readonly TestWorkspace _files = new();
    private readonly int _port = Ports.Free();

    /// <summary>What Ploinky's service accounts have asked for, but for the Operator's lease.</summary>
    public IEnumerable<(string Verb, string Uri, int Code)> Requests =>
        from line in File.ReadAllText(_files.PathOf("audit.log")).Split('\n')[..^1]
        let one = JsonNode.Parse(line)!
        where !$"{one["requestURI"]}".Contains("/leases")
        select ($"{one["verb"]}", $"{one["requestURI"]}", (int)one["responseStatus"]!["code"]!);

    public async Task StartAsync()
    {
        var (etcd, server, controllers) = (Program("etcd"), Program("kube-apiserver"), Program("kube-controller-manager"));
        var store = $"http://127.0.0.1:{Ports.Free()}";
        using var rsa = RSA.Create(2048);
        var key = _files.Write("accounts.key", rsa.ExportRSAPrivateKeyPem());
        _processes.Push(new(etcd, [
            $"--data-dir={_files.PathOf("etcd")}", $"--listen-client-urls={store}", $"--advertise-client-urls={store}",
            $"--listen-peer-urls=http://127.0.0.1:{Ports.Free()}"]));
        _processes.Push(new(server, [
            $"--etcd-servers={store}", "--bind-address=127.0.0.1", $"--secure-port={_port}", $"--cert-dir={_files.PathOf("certs")}",
            "--advertise-address=127.0.0.1", "--endpoint-reconciler-type=none", "--service-cluster-ip-range=10.96.0.0/24",
            $"--service-account-key-file={key}", $"--service-account-signing-key-file={key}", "--service-account-issuer=https://test",
            "--authorization-mode=RBAC", $"--token-auth-file={_files.Write("tokens", $"{AdminToken},admin,admin,system:masters")}",
            $"--audit-policy-file={_files.Write("audit.yaml", AuditPolicy)}", $"--audit-log-path={_files.PathOf("audit.log")}"]));
        await Eventually.Gives(
            async () =>
            {
                await Task.Delay(500);
                Assert.All(_processes, process => Assert.False(process.HasExited, process.Output));
                await using var probe = new TestProcess(Program("kubectl"), [.. AsAdmin(), "get", "--raw=/readyz"]);
                return await probe.ExitCodeAsync() == 0 ? null : _processes.Peek().Output;
            },
            log => log is null,
            "the API server is ready");

        // The garbage collector looks for new kinds only twice a minute, so it starts after they are there.
        await KubectlAsync("apply", "--kustomize", Checkout.PathOf("deploy/kubernetes"));
        await KubectlAsync("wait", "--for=condition=Established", "crd", "--all");
        _processes.Push(new(controllers, [
            $"--kubeconfig={Config("admin", AdminToken)}", "--secure-port=0", "--leader-elect=false", "--kube-api-qps=200",
            "--controllers=deployment,replicaset,statefulset,garbagecollector,serviceaccount"]));
    }

    public Task<string> KubectlAsync(params string[] arguments) => TestProcess.RunAsync(Program("kubectl"), [.. AsAdmin(), .. arguments]);

    public async Task<List<JsonObject>> GetAsync(string space, string kinds)
    {
        await Task.Delay(200);
        var list = await KubectlAsync("get", kinds, "--namespace", space, "--output=json");
        return [.. JsonNode.Parse(list)!["items"]!.AsArray().Cast<JsonObject>()];
    }

    /// <summary>A kubeconfig file for one of the service accounts that deploy/kubernetes makes.</summary>
    public async Task<string> ConfigOfAsync(string account) =>
        Config(account, await KubectlAsync("create", "token", account, "--namespace=ploinky"));

    public async ValueTask DisposeAsync()
    {
        foreach (var process in _processes)
        {
            await process.KillAsync();
            await process.DisposeAsync();
        }

        _files.Dispose();
    }

    private static string Program(string name) => Requires.Program(name, Checkout.PathOf("artifacts/kubernetes/bin"));

    private string[] AsAdmin() => [$"--kubeconfig={Config("kubectl", AdminToken)}", $"--cache-dir={_files.PathOf("cache")}"];

    private string Config(string name, string token) => _files.Write($"{name}.kubeconfig", $$"""
        apiVersion: v1
        kind: Config
        current-context: test
        clusters: [{ name: test, cluster: { server: "https://127.0.0.1:{{_port}}", insecure-skip-tls-verify: true } }]
        contexts: [{ name: test, context: { cluster: test, user: test } }]
        users: [{ name: test, user: { token: "{{token}}" } }]
        """);
}

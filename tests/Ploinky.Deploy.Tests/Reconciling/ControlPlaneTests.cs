namespace Ploinky.Deploy.Tests.Reconciling;

public sealed class ControlPlaneTests
{
    private const string Parts = "statefulsets,deployments,services,networkpolicies,roles,rolebindings,configmaps,pods";

    [Fact]
    public async Task Kubernetes_itself_takes_the_installation_the_Operators_objects_and_the_runtimes()
    {
        var resources = Requires.Corpus("toolhive/resources");
        await using var cluster = new ControlPlane();
        await cluster.StartAsync();
        await cluster.KubectlAsync("create", "namespace", "tools");
        await cluster.KubectlAsync("label", "namespace", "tools", "pod-security.kubernetes.io/enforce=restricted");
        using var workspace = new TestWorkspace().EnableDemo();
        foreach (var file in Directory.GetFiles(resources))
        {
            var all = ObjectStore.Parse(File.ReadAllText(file)).ToList();
            all.ForEach(one => one["metadata"]!["namespace"] = "tools");
            workspace.Write($"../resources/{Path.GetFileName(file)}", string.Join("\n---\n", all.Select(one => one.ToJsonString())));
        }

        await cluster.KubectlAsync("apply", "--filename", workspace.PathOf("../resources"));
        await ReconcileAsync(cluster, workspace);
        await RunWorkloadsAsync(cluster, workspace);
        Assert.DoesNotContain(cluster.Requests, request => request.Code is 403 or 422);
    }

    private static Dictionary<string, string> Settings(string kubeconfig) => new()
    {
        ["KUBECONFIG"] = kubeconfig,
        ["PLOINKY_IMAGE"] = OperatedCluster.Image,
        ["PLOINKY_KUBERNETES_NAMESPACE"] = "ploinky",
    };

    private static async Task ReconcileAsync(ControlPlane cluster, TestWorkspace files)
    {
        await using var controller = new TestProcess(
            "dotnet", [Checkout.AssemblyOf("Ploinky.Operator")], Settings(await cluster.ConfigOfAsync("ploinky-operator")));

        // Groups come after servers, so two new ones with a status mean a whole pass over all that was there before.
        async Task PassAsync()
        {
            foreach (var name in Enumerable.Range(0, 2).Select(_ => $"g{Guid.NewGuid():N}"))
            {
                var group = files.Write("../group.yaml", ReconcileTests.Resource("MCPGroup", name, "{}"));
                await cluster.KubectlAsync("apply", "--namespace=tools", "--filename", group);
                await cluster.KubectlAsync("wait", "--namespace=tools", "--for=condition=Ready", "--timeout=80s", $"mcpgroup/{name}");
            }
        }

        await PassAsync();
        var served = await cluster.GetAsync("tools", "mcpservers,virtualmcpservers,mcpregistries");
        Assert.All(served, one => Assert.Contains("no ready pod", $"{one["status"]}"));
        await EveryPodIsAdmittedAsync(cluster, "tools");
        await EveryPodIsAdmittedAsync(cluster, "ploinky");

        List<string> Writes() => [.. cluster.Requests.Where(one => one.Verb is "create" or "update" or "delete")
            .Select(one => $"{one.Verb} {one.Uri}").Where(write => !write.Contains("mcpgroups"))];
        await PassAsync();
        var before = Writes();
        Assert.Contains(before, write => write.Contains("statefulsets"));
        await PassAsync();
        Assert.Equal(before, Writes());

        await cluster.KubectlAsync("delete", "--filename", files.PathOf("../resources"), "--ignore-not-found");
        await Eventually.Gives(() => cluster.GetAsync("tools", Parts), left => left is [], "their objects go with the resources");
    }

    private static async Task RunWorkloadsAsync(ControlPlane cluster, TestWorkspace workspace)
    {
        workspace.AddServer("web", """{ "image": "localhost/none", "transport": "sse", "permission_profile_name_or_path": "none" }""");
        await using var ploinky = await Deployment.StartAsync(
            workspace,
            settings: new Dictionary<string, string>(Settings(await cluster.ConfigOfAsync("ploinky-workloads")))
            {
                ["PLOINKY_RUNTIME"] = "kubernetes",
                ["PLOINKY_KUBERNETES_CLAIM"] = "workspace",
            });

        async Task<List<string>> OwnAsync(string kinds) =>
        [
            .. (await cluster.GetAsync("ploinky", kinds)).Select(one => one.Name)
                .Where(name => name.Contains("demo-") || name.Contains("web-")),
        ];
        await Eventually.Gives(() => OwnAsync("pods"), pods => pods.Count == 2, "the agent and the server have pods");
        workspace.RemoveServer("web");
        await Eventually.Gives(
            () => OwnAsync($"{Parts},secrets"), left => left.TrueForAll(name => name.Contains("demo-")), "nothing of the server is left");
    }

    private static async Task EveryPodIsAdmittedAsync(ControlPlane cluster, string space) => await Eventually.Gives(
        async () => (await cluster.GetAsync(space, "deployments,statefulsets"))
            .Where(one => (int?)one["status"]!["replicas"] != (int)one["spec"]!["replicas"]!).Select(one => $"{one.Name}: {one["status"]}")
            .FirstOrDefault(),
        lacking => lacking is null,
        $"every pod in {space} is admitted");
}

using System.Text.Json.Nodes;

namespace Ploinky.Deploy.Tests.Reconciling;

public sealed class ReconcileTests(OperatedCluster cluster) : IClassFixture<OperatedCluster>, IDisposable
{
    private readonly string _space = $"test-{Guid.NewGuid():N}"[..13];

    private ObjectStore Store => cluster.Store;

    public static string Resource(string kind, string name, string spec) =>
        $"apiVersion: toolhive.stacklok.dev/v1beta1\nkind: {kind}\nmetadata: {{ name: {name} }}\nspec: {spec}\n---\n";

    [Fact]
    public async Task ToolHives_examples_reconcile_into_valid_objects_and_its_invalid_one_is_refused()
    {
        var files = Directory.GetFiles(Requires.Corpus("toolhive/resources"));
        Assert.Equal(8, files.Length);
        foreach (var file in files)
        {
            var yaml = File.ReadAllText(file);
            Store.Apply(_space, yaml);
            foreach (var resource in ObjectStore.Parse(yaml))
            {
                var (phase, message) = resource.Name == "minimal-oauth" ? ("Failed", "needs \"tokenUrl\"")
                    : (string?)resource["kind"] is "MCPServer" or "VirtualMCPServer" or "MCPRegistry" ? ("Pending", "no ready pod")
                    : ("Ready", "");
                await cluster.StatusAsync(ObjectStore.PluralOf(resource), _space, resource.Name, phase, message);
            }
        }

        var variables = Container("github")["env"]!.ToJsonString();
        Assert.Contains(
            """{"name":"GITHUB_PERSONAL_ACCESS_TOKEN","valueFrom":{"secretKeyRef":{"key":"token","name":"github-token"}}}""", variables);
        Assert.Equal("256Mi", (string?)Container("github")["resources"]!["limits"]!["memory"]);
        Assert.All(
            Store.All(space: _space).Where(one => !$"{one["apiVersion"]}".StartsWith("toolhive", StringComparison.Ordinal)),
            part => Assert.NotNull(part.OwnerUid));
        await cluster.CheckSchemasAsync(_space);
    }

    [Fact]
    public async Task The_installed_objects_fit_the_schemas_and_an_unknown_or_a_missing_member_would_not()
    {
        await cluster.CheckSchemasAsync("ploinky");
        foreach (var (spec, member) in new[] { ("{ portz: [] }", "portz"), ("{ ports: [{ name: a }] }", "'port'") })
        {
            Store.Apply(_space, $"{{ apiVersion: v1, kind: Service, metadata: {{ name: a }}, spec: {spec} }}");
            Assert.Contains(member, $"{await Assert.ThrowsAnyAsync<Exception>(() => cluster.CheckSchemasAsync(_space))}");
        }
    }

    [Theory]
    [InlineData("{ transport: stdio }", "spec needs \"image\"")]
    [InlineData("{ image: a, transport: grpc }", "spec.transport must be stdio, sse or streamable-http")]
    [InlineData("{ image: a, imgae: b }", "imgae")]
    [InlineData("{ image: a, proxyPort: 70000 }", "not a port number")]
    [InlineData("{ image: a, env: 7 }", "spec.env must be a list")]
    [InlineData("{ image: a, groupRef: [], podTemplateSpec: [] }", "must be an object")]
    [InlineData("{ image: a, podTemplateSpec: { metadata: [], spec: 7 } }", "must be an object")]
    [InlineData("{ image: a, toolConfigRef: { name: gone } }", "no such MCPToolConfig")]
    [InlineData("{ image: a, authzConfig: { type: inline, inline: { policies: [permit] } } }", "policies")]
    [InlineData("{ image: a, permissionProfile: { type: configmap, name: hosts, key: p } }", "allows the host example.com")]
    [InlineData("7", "spec must be an object")]
    public async Task An_invalid_resource_fails_with_its_reason_and_the_others_go_on(string spec, string reason)
    {
        Profile("hosts", "{ allow_host: [example.com] }");
        Store.Apply(
            _space, Resource("MCPServer", "bad", spec) + Resource("MCPServer", "good", "{ image: a }") + Resource("MCPGroup", "g", "{}"));

        var status = await cluster.StatusAsync("mcpservers", _space, "bad", "Failed", reason);
        Assert.Equal("False", (string?)status["conditions"]![0]!["status"]);
        await cluster.StatusAsync("mcpservers", _space, "good", "Pending");
        await cluster.StatusAsync("mcpgroups", _space, "g", "Ready");
        Assert.Equal(["good"], Store.All("statefulsets", _space).Select(set => set.Name));
    }

    [Fact]
    public async Task An_unchanged_resource_is_not_written_and_drift_is_put_right()
    {
        Store.Apply(_space, Resource("MCPServer", "a", "{ image: a, transport: sse, resources: { limits: { cpu: '0.5' } } }"));
        await cluster.StatusAsync("mcpservers", _space, "a", "Pending");
        MakeReady("a");
        var status = await cluster.StatusAsync("mcpservers", _space, "a", "Ready");
        Assert.Equal($"http://mcp-a-proxy.{_space}.svc:8080/sse", (string?)status["url"]);

        var before = Writes();
        await PassAsync();
        Assert.Equal(before, Writes());

        Store.Edit("statefulsets", _space, "a", set => set["spec"]!["template"]!["spec"]!["containers"]![0]!["image"] = "other");
        Store.Delete("networkpolicies", _space, "mcp-a");
        await PassAsync();
        Assert.Equal([$"create networkpolicies {_space}/mcp-a", $"update statefulsets {_space}/a"], Writes().Skip(before.Count).Order());
        Assert.Equal("a", (string?)Container("a")["image"]);
    }

    [Fact]
    public async Task A_profile_becomes_a_network_policy_and_a_pod_template_cannot_take_a_pod_out_of_it()
    {
        Profile("p", "{ allow_host: [192.0.2.7], allow_port: [443] }");
        Store.Apply(_space, Resource("MCPServer", "closed", "{ image: a, permissionProfile: { type: builtin, name: none } }")
            + Resource("MCPServer", "a", """
            { image: a, transport: sse, env: [{ name: A, value: "1" }], permissionProfile: { type: configmap, name: p, key: p },
                podTemplateSpec: {
                  metadata: { labels: { team: x, app.kubernetes.io/component: other } },
                  spec: { nodeSelector: { disk: ssd }, containers: [{ name: mcp, env: [{ name: B, value: "2" }] }, { name: side, image: b }] } } }
            """));
        await cluster.StatusAsync("mcpservers", _space, "closed", "Pending");
        await cluster.StatusAsync("mcpservers", _space, "a", "Pending");

        JsonNode Policy(string name) => Store.Find("networkpolicies", _space, $"mcp-{name}")!["spec"]!;
        Assert.Equal(
            """[{"ports":[{"port":443,"protocol":"TCP"}],"to":[{"ipBlock":{"cidr":"192.0.2.7/32"}}]}]""",
            Policy("a")["egress"]!.ToJsonString());
        Assert.Equal(
            "proxy", (string?)Policy("a")["ingress"]![0]!["from"]![0]!["podSelector"]!["matchLabels"]!["app.kubernetes.io/component"]);
        Assert.Equal(
            """[][]["Ingress","Egress"]""",
            string.Concat(((string[])["ingress", "egress", "policyTypes"]).Select(one => Policy("closed")[one]!.ToJsonString())));

        var pod = Store.Find("statefulsets", _space, "a")!["spec"]!["template"]!;
        Assert.Equal(
            "x server ssd 2",
            $"{pod["metadata"]!["labels"]!["team"]} {pod["metadata"]!["labels"]!["app.kubernetes.io/component"]} "
            + $"{pod["spec"]!["nodeSelector"]!["disk"]} {pod["spec"]!["containers"]!.AsArray().Count}");
        Assert.Equal(["A", "B"], Container("a")["env"]!.AsArray().Select(one => $"{one!["name"]}").TakeLast(2));

        Profile("p", "{ allow_port: [22] }");
        await Eventually.Holds(() => Policy("a").ToJsonString().Contains("\"port\":22,"), "the policy follows its ConfigMap");
        await cluster.CheckSchemasAsync(_space);
    }

    [Fact]
    public async Task A_change_reaches_what_refers_to_it_a_faulty_one_leaves_the_pods_and_what_is_no_longer_needed_goes()
    {
        const string Server = "{ image: a, groupRef: { name: g }, toolConfigRef: { name: t }";
        Store.Apply(_space, Resource("MCPServer", "a", Server + "}") + Resource("MCPGroup", "g", "{}")
            + Resource("VirtualMCPServer", "v", "{ groupRef: { name: g }, incomingAuth: { type: anonymous } }"));
        await cluster.StatusAsync("mcpservers", _space, "a", "Failed");
        await cluster.StatusAsync("virtualmcpservers", _space, "v", "Pending");
        Store.Edit("deployments", _space, "vmcp-v", one => one["status"] = new JsonObject { ["readyReplicas"] = 1 }, isStatus: true);
        await cluster.StatusAsync("virtualmcpservers", _space, "v", "Degraded", "not ready: a");

        Store.Apply(_space, Resource("MCPToolConfig", "t", "{ toolsFilter: [first] }"));
        await cluster.StatusAsync("mcpservers", _space, "a", "Pending");
        MakeReady("a");
        Assert.Equal(1, (int?)(await cluster.StatusAsync("virtualmcpservers", _space, "v", "Ready"))["backendCount"]);
        Assert.Equal("""["a"]""", (await cluster.StatusAsync("mcpgroups", _space, "g", "Ready"))["servers"]!.ToJsonString());

        string Proxy() => Store.Find("deployments", _space, "a")!["spec"]!.ToJsonString();
        var first = Proxy();
        Store.Apply(_space, Resource("MCPToolConfig", "t", "{ toolsFilter: 7, other: 1 }"));
        await cluster.StatusAsync("mcpservers", _space, "a", "Failed", "MCPToolConfig t");
        Assert.Equal(first, Proxy());
        Store.Apply(_space, Resource("MCPToolConfig", "t", "{ toolsFilter: [second] }"));
        await Eventually.Holds(() => Proxy() != first, "the proxy's pods are replaced");

        Assert.Single(Store.All("roles", _space));
        Store.Apply(_space, Resource("MCPServer", "a", Server + ", transport: sse, replicas: 0 }"));
        await cluster.StatusAsync("mcpservers", _space, "a", "Stopped");
        Assert.Empty(Store.All("roles", _space).Concat(Store.All("serviceaccounts", _space)));
    }

    [Fact]
    public async Task Conflicts_and_outages_are_got_over_and_so_is_a_history_that_is_gone()
    {
        var faults = new Queue<int>([409, 503, 409, 500]);
        cluster.Api.Admit = sent =>
            _ = sent.Namespace == _space && faults.TryDequeue(out var code) ? throw new RefusalException(code, "not now") : 0;
        Store.Apply(_space, Resource("MCPServer", "a", "{ image: a, groupRef: g }") + Resource("MCPGroup", "g", "{}"));
        await cluster.StatusAsync("mcpservers", _space, "a", "Pending");
        Assert.Empty(faults);

        Store.Unwatched(() =>
        {
            Store.Delete("mcpservers", _space, "a");
            Store.Apply(_space, Resource("MCPServer", "b", "{ image: b, groupRef: g }"));
        });
        await cluster.StatusAsync("mcpservers", _space, "b", "Pending");
        await Eventually.Holds(
            () => Store.Find("mcpgroups", _space, "g")!["status"]!["servers"]!.ToJsonString() == """["b"]""", "a is forgotten");
    }

    [Fact]
    public async Task Someone_elses_object_is_left_alone_and_a_refusal_of_the_cluster_is_the_reason()
    {
        cluster.Api.Admit = sent =>
            _ = (sent.Namespace, sent.Name, $"{sent["kind"]}") == (_space, "b", "StatefulSet")
                ? throw new RefusalException(422, "over quota")
                : 0;
        Store.Apply(_space, "{ apiVersion: apps/v1, kind: StatefulSet, metadata: { name: a } }");
        Store.Apply(_space, Resource("MCPServer", "a", "{ image: a }") + Resource("MCPServer", "b", "{ image: b }"));

        await cluster.StatusAsync("mcpservers", _space, "a", "Failed", "one that it does not own has that name");
        await cluster.StatusAsync("mcpservers", _space, "b", "Failed", "Kubernetes refused: over quota");
        Assert.Null(Store.Find("statefulsets", _space, "a")!["spec"]);

        cluster.Api.Admit = _ => { };
        await cluster.StatusAsync("mcpservers", _space, "b", "Pending");
    }

    public void Dispose() => Assert.Empty(cluster.Api.Forbidden);

    private JsonNode Container(string server) =>
        Store.Find("statefulsets", _space, server)!["spec"]!["template"]!["spec"]!["containers"]![0]!;

    private List<string> Writes() => [.. cluster.Api.Writes.Where(write => write.Contains(_space) && !write.Contains("mcpgroups"))];

    private void Profile(string name, string outbound) => Store.Apply(
        _space,
        $"{{ apiVersion: v1, kind: ConfigMap, metadata: {{ name: {name} }}, data: {{ p: 'network: {{ outbound: {outbound} }}' }} }}");

    private void MakeReady(string name) => Array.ForEach(
        ["statefulsets", "deployments"],
        plural => Store.Edit(
            plural, _space, name, one => one["status"] = new JsonObject { ["replicas"] = 1, ["readyReplicas"] = 1 }, isStatus: true));

    /// <summary>Returns when the Operator has been over the whole namespace twice more. Groups come after servers.</summary>
    private async Task PassAsync()
    {
        foreach (var name in (string[])[$"g{Store.Version}", $"h{Store.Version}"])
        {
            Store.Apply(_space, Resource("MCPGroup", name, "{}"));
            await cluster.StatusAsync("mcpgroups", _space, name, "Ready");
        }
    }
}

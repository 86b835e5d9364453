using Ploinky.Core.Files;
using Ploinky.ServiceDefaults.Files;
using Ploinky.Workflows.Servers;

namespace Ploinky.Workflows.Tests.Servers;

public sealed class DefinitionTests
{
    private static readonly string[] Members = ["a", "b", "c"];
    private static readonly Offer[] Offers = [new("a", "echo"), new("a", "add"), new("b", "echo"), new("b", "get"), new("c", "get")];

    [Theory]
    [InlineData("{ id: b, tool: t, dependsOn: [firts] }", "Did you mean 'first'")]
    [InlineData("{ id: b, tool: t, dependOn: [first] }", "Did you mean 'dependsOn'")]
    [InlineData("{ id: first, tool: t }", "as that of the step on line 6")]
    [InlineData("{ id: b, tool: t, dependsOn: [b] }", "waits for itself: b → b")]
    [InlineData("{ id: b }", "needs \"tool\"")]
    [InlineData("{ id: b, tool: '{{.params.x}}' }", "cannot be a template")]
    [InlineData("{ id: b, type: loop }", "must be one of tool, elicitation, forEach")]
    [InlineData("{ id: b, tool: t, timeout: soon }", "must be a time")]
    [InlineData("{ id: b, tool: t, condition: 'a > 1' }", "must be a template")]
    [InlineData("{ id: b, tool: t, onError: { action: retry, retryCount: 11 } }", "at most 10")]
    [InlineData("{ id: b, tool: t, arguments: { a: ['{{.steps.none.output}}'] } }", "a[0] has a fault in its template: .steps.none")]
    [InlineData("{ id: b, tool: t, arguments: { a: '{{.steps.first.ouput}}' } }", "Did you mean 'output'")]
    [InlineData("{ id: b, tool: t, arguments: { a: '{{.params.y}}' } }", ".params.y does not exist")]
    [InlineData("{ id: b, tool: t, arguments: { a: '{{.forEach.item}}' } }", ".forEach does not exist")]
    [InlineData("{ id: b, type: elicitation, message: m, schema: { type: boolean } }", "type: object")]
    [InlineData("{ id: b, type: forEach, collection: [1], step: { type: forEach } }", "must be one of tool")]
    public void A_faulty_step_is_refused_with_its_line(string step, string cause)
    {
        var fault = Assert.Throws<InputException>(() => Read(
            $"compositeTools:\n- name: flow\n  steps:\n  - {{ id: first, tool: t }}\n  - {step}\n"
            + $"  parameters: {{ properties: {{ x: {{}} }} }}"));
        Assert.StartsWith("v.yaml:7: compositeTools[0].steps[1]", fault.Message);
        Assert.Contains(cause, fault.Message);
    }

    [Theory]
    [InlineData("aggregation: { conflictResolution: priority }", "priorityOrder")]
    [InlineData("aggregation: { conflictResolutionConfig: { prefixFormat: '{name}_' } }", "may hold only")]
    [InlineData("aggregation: { tools: [{ workload: a, filters: [x] }] }", "Did you mean 'filter'")]
    [InlineData("aggregation: { tools: [{ workload: a, overrides: { x: { name: z }, y: { name: z } } }] }", "second tool")]
    [InlineData("compositeToolRefs: [{ name: gone }]", "\"gone\"")]
    [InlineData("incomingAuth: { type: oidc }", "\"oidc\"")]
    [InlineData("incomingAuth: { type: oidc, oidcConfigRef: { name: x } }", "would not be enforced")]
    [InlineData("incomingAuth: { type: anonymous, oidc: { issuer: 'https://id.example' } }", "is not used")]
    [InlineData("incomingAuth: { type: anonymous, authz: { policies: ['forbid(principal);'] } }", "not valid Cedar")]
    [InlineData("incomingAuth: { type: anonymous, authzConfig: { type: configMap, configMap: { name: x } } }", "would not be enforced")]
    [InlineData("outgoingAuth: { source: inline, backends: { a: { type: token_exchange } } }", "would not be enforced")]
    [InlineData("audit: { enable: true }", "Did you mean 'enabled'")]
    [InlineData("rateLimiting: { perUser: { maxTokens: 1, refillPeriod: 0s } }", "longer than 0")]
    public void A_faulty_or_unenforced_setting_is_refused_with_its_line(string setting, string cause)
    {
        var fault = Assert.Throws<InputException>(() => Read(setting));
        Assert.Equal(3, fault.Line);
        Assert.Contains(cause, fault.Message);
    }

    [Fact]
    public void A_workflow_has_at_most_a_hundred_steps()
    {
        static string Steps(int count) =>
            $"steps: [{string.Join(',', Enumerable.Range(0, count).Select(at => $"{{ id: s{at}, tool: t }}"))}]";
        Assert.Equal(100, World.Read(Steps(100)).Steps.Count);
        Assert.Contains("1 to 100 steps", Assert.Throws<InputException>(() => World.Read(Steps(101))).Message);
    }

    [Theory]
    [InlineData("{}", "a_add=a a_echo=a b_echo=b b_get=b c_get=c")]
    [InlineData("{ conflictResolutionConfig: { prefixFormat: '{namespace}.{workload}.' }, excludeAllTools: false, tools: [{ workload: a, "
        + "filter: [add], overrides: { add: { name: sum } } }, { workload: b, excludeAll: true }] }", "default.a.sum=a default.c.get=c")]
    [InlineData("{ conflictResolution: priority, conflictResolutionConfig: { priorityOrder: [c, b] } }", "add=a echo=b get=c")]
    [InlineData("{ conflictResolution: priority, conflictResolutionConfig: { priorityOrder: [a] } }", "add=a b_get=b c_get=c echo=a")]
    [InlineData("{ conflictResolution: manual, tools: [{ workload: b, filter: [echo], overrides: { echo: { name: say } } }] }",
        "add=a echo=a get=c say=b")]
    [InlineData("{ excludeAllTools: true }", "")]
    public void Conflicts_are_settled_by_the_rule(string aggregation, string names)
    {
        var naming = Read($"aggregation: {aggregation}").Naming;
        var table = naming.NameTools(Ranked(naming));
        Assert.Equal(names, string.Join(' ', table.Offers.Select(one => $"{one.Key}={one.Value.Workload}").Order(StringComparer.Ordinal)));
        Assert.Empty(table.Clashes);
    }

    [Fact]
    public void The_manual_rule_reports_each_clash() => Assert.Equal(
        ["'echo' is offered by a and b.", "'get' is offered by b and c."],
        Read("aggregation: { conflictResolution: manual }").Naming.NameTools(Offers).Clashes);

    [Theory]
    [InlineData("b_echo", "b.echo")]
    [InlineData("b.echo", "b.echo")]
    [InlineData("a_add", "a.add")]
    [InlineData("add", "a.add")]
    [InlineData("get", "b.get c.get")]
    [InlineData("c.unlisted", "c.unlisted")]
    [InlineData("nothing", "")]
    public void A_step_names_a_tool_in_any_of_its_forms(string tool, string meant)
    {
        var naming = Read("aggregation: { tools: [{ workload: a, excludeAll: true }] }").Naming;
        var found = naming.Resolve(tool, naming.NameTools(Offers), Offers, Members);
        Assert.Equal(meant, string.Join(' ', found.Select(offer => $"{offer.Workload}.{offer.Name}")));
    }

    [Theory]
    [InlineData("a_sum", "add")]
    [InlineData("a_add", null)]
    [InlineData("a_echo", null)]
    public void A_prefix_leads_to_no_tool_that_is_filtered_out_or_renamed(string name, string? tool) => Assert.Equal(
        tool,
        Read("aggregation: { tools: [{ workload: a, filter: [add], overrides: { add: { name: sum } } }] }")
            .Naming.Unprefix(name, Members)?.Name);

    [Fact]
    public void The_three_strategies_of_the_outside_sample_load() => Assert.Equal(
        [ConflictRule.Prefix, ConflictRule.Priority, ConflictRule.Manual],
        Sample("vmcp_conflict_resolution").Select(one => one.Naming.Rule));

    [Fact]
    public async Task The_outside_sequence_runs()
    {
        var world = new World();
        var result = await world.RunAsync(Sample("composite_tool_simple").Single().Workflows.Single(), """{"url":"u"}""");
        Assert.Equal(["fetch_data", "validate_content", "confirm_success"], world.Calls);
        Assert.EndsWith("data from u at 2000-01-01T00:00:00Z", result.At("content")[0].At("text").GetString());
    }

    [Theory]
    [InlineData("""{"action":"accept","content":{"proceed":true,"environment":"staging"}}""", "build_app deploy_app send_notification")]
    [InlineData("""{"action":"decline"}""", "build_app")]
    public async Task The_outside_deployment_follows_the_answers(string answer, string calls)
    {
        var world = new World { Ask = World.Answering(answer) };
        await world.RunAsync(Sample("composite_tool_with_elicitations").Single().Workflows.Single());
        Assert.Equal(calls, string.Join(' ', world.Calls));
    }

    private static IEnumerable<Offer> Ranked(Naming naming) =>
        naming.Rank(Members).SelectMany(member => Offers.Where(offer => offer.Workload == member));

    private static VirtualServer Read(string rest) =>
        VirtualServerReader.Read(YamlFile.ParseAll($"name: v\ngroupRef: g\n{rest}", "v.yaml")).Single();

    private static IReadOnlyList<VirtualServer> Sample(string name) =>
        VirtualServerReader.Read(YamlFile.ParseAll(
            File.ReadAllText(Path.Join(Requires.Corpus("toolhive"), $"resources/{name}.yaml")), name));
}

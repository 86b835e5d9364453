using System.Text;
using System.Text.Json;
using CsCheck;
using Microsoft.Extensions.Time.Testing;
using Ploinky.Core.Configuration;
using Ploinky.Core.Files;
using Ploinky.Router.Access;
using Ploinky.Router.Authorization;
using Ploinky.Router.Calls;
using Ploinky.Router.Policy;
using Ploinky.Router.Rpc;
using Ploinky.ServiceDefaults.Files;

namespace Ploinky.Policies.Tests;

public sealed class ReadingTests
{
    [Theory]
    [InlineData("p.yaml", "version: 1\nrequire_aproval: [a]", "p.yaml:2: require_aproval is not known. Did you mean 'require_approval'?")]
    [InlineData("p.yaml", "pin_tools: true\npin_tools: false", "p.yaml:2: \"pin_tools\" is given twice")]
    [InlineData("p.json", "{\"pin_tools\": true,\n\"pin_tools\": false}", "p.json:2: pin_tools is given twice")]
    [InlineData("p.yaml", "version: 1\nauthz_config:", "p.yaml:2: authz_config is empty")]
    [InlineData("p.yaml", "# nothing\n", "p.yaml:1: The file is empty")]
    [InlineData("p.yaml", "version: 2", "p.yaml:1: version is 2")]
    [InlineData("p.yaml", "pin_tools: yes", "p.yaml:1: pin_tools must be true or false")]
    [InlineData("p.yaml", "require_approval: [drop_*]", "p.yaml:1: require_approval[0] must be a whole name")]
    [InlineData("p.yaml", "a: 1\n b: [", "p.yaml:2: This is not valid YAML")]
    [InlineData("p.yaml", "version: 1\nworkloads:\n  a: {}\naudit_config:\n\tcomponent: x", "p.yaml:5: This is not valid YAML: a tab")]
    [InlineData("p.yaml", "version:\u00A01\npin_tools: true", "p.yaml:1: This is not valid YAML: a tab or a no-break space")]
    [InlineData("p.yaml", "version: 1\n---\npin_tools: true", "p.yaml:3: A second document")]
    [InlineData("p.yaml", "workloads:\n  a:\n    rate_limits:\n      - { calls: 0, per: 1m }",
        "p.yaml:4: workloads.a.rate_limits[0].calls must")]
    [InlineData("p.yaml", "type: cedarv1\ncedar:\n  policies: []\n  entities_json: '[{}]'", "p.yaml:4: cedar.entities_json is wrong")]
    public void An_invalid_policy_is_refused_with_its_place(string file, string text, string message) =>
        Assert.StartsWith(message, Assert.Throws<InputException>(() => WorkspacePolicy.Read(YamlFile.Parse(text, file))).Message);

    [Fact]
    public void Yaml_has_aliases_merges_and_the_scalars_of_its_current_version() => Assert.Equal(
        """{"a":{"x":1.0,"y":"no"},"b":{"y":null,"z":["007","true",true],"x":1.0}}""",
        YamlFile.Parse("a: &a { x: 1.0, y: no }\nb:\n  <<: *a\n  y: ~\n  z: [007, 'true', True]", "f.yaml").ToJson()!.ToJsonString());

    [Fact]
    public void A_policy_that_was_never_valid_denies_everything_until_it_is_mended()
    {
        using var workspace = new TestWorkspace();
        var path = workspace.Write(".ploinky/policy.yaml", "pin_tool: true");
        var file = new PolicyFile(workspace.Layout, _ => null);
        bool IsAllowed() => new Question(Caller.Admin, "any", Use.Tool, "echo", null).Objection(file.InForce.ForAll) is null;

        Assert.True(file.Refresh());
        Assert.False(IsAllowed());

        File.WriteAllText(path, "pin_tools: true\r\n", Encoding.Unicode);
        Assert.Equal([false, true, false], [file.Refresh(), file.Refresh(), file.Refresh()]);
        Assert.True(IsAllowed() && file.InForce.ForAll.PinsTools);
    }

    [Theory]
    [InlineData("authz-config", "anyone", "", "Tool", "weather", true)]
    [InlineData("authz-config", "anyone", "", "Prompt", "greeting", true)]
    [InlineData("authz-config", "anyone", "", "Resource", "data", true)]
    [InlineData("authz-config", "anyone", "", "Resource", "weather", false)]
    [InlineData("authz-config", "anyone", "user", "Tool", "calculator", false)]
    [InlineData("authz-config", "anyone", "admin", "Tool", "translator", true)]
    [InlineData("authz-config", "anyone", "admin", "Tool", "other", false)]
    [InlineData("authz-config-with-entities", "user123", "", "Tool", "weather", true)]
    [InlineData("authz-config-with-entities", "user123", "", "Tool", "calculator", false)]
    [InlineData("authz-config-with-entities", "user456", "", "Prompt", "greeting", true)]
    [InlineData("authz-config-with-entities", "user456", "", "Prompt", "farewell", false)]
    [InlineData("authz-config-with-entities", "user123", "", "Resource", "secret", true)]
    [InlineData("authz-config-with-entities", "user456", "", "Resource", "secret", false)]
    [InlineData("authz-config-with-entities", "user456", "admin", "Resource", "secret", true)]
    public void ToolHives_own_files_decide_as_they_read(string file, string subject, string role, string type, string name, bool isAllowed)
    {
        var rules = WorkspacePolicy.Read(YamlFile.Read($"{Requires.Corpus("toolhive")}/authz/{file}.json", Limit.ConfigFile)).ForAll;
        var caller = With(role == "" ? new { sub = subject } : new { sub = subject, roles = new[] { role } });
        var use = ((Use[])[Use.Tool, Use.Prompt, Use.Resource]).Single(one => one.Type == type);

        Assert.Equal(isAllowed, new Question(caller, "any", use, name, default(JsonBytes)).Objection(rules) is null);
    }

    [Fact]
    public void ToolHives_own_run_configs_give_their_filter_override_and_audit()
    {
        static Rules Of(string file) => ServerPolicy.Read(
            ServerPolicy.Extract(ConfigFile.Read($"{Requires.Corpus("toolhive")}/runconfig/{file}.json", Limit.ConfigFile)) ?? "[]");

        Assert.Equal(["get_me", null], ((string[])["get_me", "delete_file"]).Select(Of("stdio-github").Tools.ShownAs));
        Assert.Equal("fetch", Of("http-fetch").Tools.OriginalOf("read_page"));
        Assert.True(Assert.Single(Of("http-fetch").Audit).IncludesRequests);
        Assert.False(Of("remote").Restricts);
    }

    [Fact]
    public void Identity_may_be_given_as_middleware_but_not_in_two_ways()
    {
        static Core.Servers.RunConfig Read(string members) => Core.Servers.RunConfigReader.Read(ConfigFile.Parse(
            $$"""
            { "name": "a", "remote_url": "https://a.example/mcp", {{members}} "middleware_configs": [
              { "type": "auth", "parameters": { "oidc_config": { "Issuer": "https://id.example", "Audience": "a" } } },
              { "type": "tokenexchange", "parameters": { "token_exchange_config": { "token_url": "https://id.example/t" } } }] }
            """,
            "a.json"));

        Assert.Equal("a", Read("").Route.Oidc!.Audiences);
        Assert.Equal("/t", Read("").Route.CallerCredential!.Exchanger!.TokenUrl!.AbsolutePath);
        Assert.NotNull(Read(""" "oidc_config": { "issuer": "https://id.example", "audience": "a" }, """).Route.Oidc);
        Assert.Contains(
            "a.json:2: middleware_configs[0].parameters.oidc_config differs from oidc_config",
            Assert.Throws<InputException>(() => Read(""" "oidc_config": { "issuer": "https://id.example" }, """)).Message);
    }

    [Theory]
    [InlineData("principal in THVGroup::\"ops\"", true)]
    [InlineData("principal in THVGroup::\"staff\"", true)]
    [InlineData("principal in THVGroup::\"dev\"", false)]
    [InlineData("context.claim_realm.level == 3 && resource.arg_whole == 100", true)]
    [InlineData("context.arg_part.lessThan(decimal(\"0.6\")) && context.arg_on", true)]
    [InlineData("context.arg_list_present && !(context has arg_list)", true)]
    [InlineData("context.arg_fine.lessThan(decimal(\"9.0\"))", false)]
    public void Claims_groups_and_arguments_reach_the_policy(string condition, bool isAllowed)
    {
        var rules = Read($$"""
            type: cedarv1
            cedar:
              policies: 'permit(principal, action, resource) when { {{condition}} };'
              entities_json: [{ uid: 'THVGroup::"ops"', parents: ['THVGroup::"staff"'] }]
            """);
        var caller = With(new { sub = "s", groups = new[] { "ops" }, realm = new { level = 3 } });
        var arguments = JsonBytes.Literal("""{"whole":1e2,"part":0.5,"on":true,"list_present":false,"list":[1],"fine":0.12345}""");

        Assert.Equal(isAllowed, new Question(caller, "any", Use.Tool, "t", arguments).Objection(rules) is null);
    }

    [Fact]
    public void However_views_are_combined_a_shown_name_leads_back_to_one_tool_that_each_filter_lets_through()
    {
        string[] names = ["a", "b", "c", "d"];
        static ConfigNode Node(object value) => ConfigFile.Parse(JsonSerializer.Serialize(value), "f");
        var some = Gen.Int[0, 3].Select(at => names[at]).Array[0, 3];
        var layer = Gen.Select(some, Gen.Shuffle(names.ToArray()), Gen.Int[0, 4], (filter, renamed, count) =>
            (Filter: filter, Renames: names.Zip(renamed).Take(count).ToDictionary(pair => pair.First, pair => new { name = pair.Second })));
        layer.Array[2].Check(500, layers =>
        {
            var both = layers.Select(one => ToolView.Read(Node(one.Filter), Node(one.Renames))).Aggregate((top, next) => top.Over(next));
            foreach (var name in names.Where(name => both.ShownAs(name) is not null))
            {
                Assert.Equal(name, both.OriginalOf(both.ShownAs(name)!));
                Assert.All(layers, one => Assert.True(
                    one.Filter is [] || one.Filter.Contains(name) || one.Filter.Contains(one.Renames.GetValueOrDefault(name)?.name)));
            }
        });
    }

    [Fact]
    public async Task An_allowance_comes_back_evenly_and_survives_a_reload()
    {
        var time = new FakeTimeProvider();
        var limits = new RateLimits(time);
        async Task<int> SpendAsync()
        {
            var call = new McpCall("any", RpcMessage.Request("tools/call", new() { ["name"] = "t" }), CallOrigin.Router)
            {
                Rules = Read("rate_limits: [{ calls: 6, per: 1m }]"),
            };
            var passed = 0;
            while (await Record.ExceptionAsync(async () => await limits.InvokeAsync(call, (_, _) => new(RpcMessage.Done), default)) is null)
            {
                passed++;
            }

            return passed;
        }

        Assert.Equal(6, await SpendAsync());
        time.Advance(TimeSpan.FromSeconds(25));
        Assert.Equal(2, await SpendAsync());
        time.Advance(TimeSpan.FromHours(1));
        Assert.Equal(6, await SpendAsync());
    }

    [Fact]
    public void A_shared_limit_is_one_allowance_for_all()
    {
        var (limits, rules) = (new RateLimits(new FakeTimeProvider()), Read("rate_limits: [{ calls: 1, per: 1m, shared: true }]"));
        limits.Spend("one", rules, "t");
        Assert.Equal(Failure.RateLimited, Assert.Throws<GatewayException>(() => limits.Spend("other", rules, "t")).Failure);
    }

    private static Rules Read(string yaml) => WorkspacePolicy.Read(YamlFile.Parse(yaml, "p.yaml")).ForAll;

    private static Caller With(object claims) => new("someone") { Claims = JsonSerializer.SerializeToElement(claims) };
}

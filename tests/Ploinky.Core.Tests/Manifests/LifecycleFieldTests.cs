using System.Text.RegularExpressions;
using Ploinky.Core.Files;
using Ploinky.Core.Manifests;

namespace Ploinky.Core.Tests.Manifests;

public sealed partial class LifecycleFieldTests
{
    /// <summary>A line that is an opening brace, and all up to its closing one.</summary>
    [GeneratedRegex(@"^\{$(?:[^{}]|(?<open>\{)|(?<-open>\}))*(?(open)(?!))\}", RegexOptions.Multiline)]
    private static partial Regex Example { get; }

    [Fact]
    public void Every_example_in_the_originals_agent_specification_loads()
    {
        var specification = Directory.GetFiles(Requires.Corpus(".."), "*spec-agent.txt", SearchOption.AllDirectories).Single();
        var examples = Example.Matches(File.ReadAllText(specification)).Select(match => match.Value)
            .Where(example => !example.Contains("agentName", StringComparison.Ordinal)).ToList();
        var manifests = examples.Select(example => Read(example)).ToList();

        Assert.Equal(10, manifests.Count);
        Assert.Equal(examples.Count(example => example.Contains("\"cli\"")), manifests.Count(manifest => manifest.Cli is not null));
        Assert.Equal(["preinstall", "install", "postinstall", "update"], manifests[0].Hooks.All.Select(hook => hook.Name));
        Assert.Equal(["database", "cache", "logger", "explorer2"], manifests[^1].Dependencies.Select(dependency => dependency.Name));
    }

    [Fact]
    public void A_probe_has_defaults_and_a_profiles_hooks_hide_the_top_level_ones()
    {
        var manifest = Read("""
            { "preinstall": "top", "install": "top", "update": "", "health": { "liveness": { "script": "./alive.sh" } },
              "profiles": { "default": { "preinstall": "a", "install": "a" }, "dev": { "install": ["b", "c"] } } }
            """);
        Assert.Equal(new Probe("alive.sh", TimeSpan.FromSeconds(1), TimeSpan.FromSeconds(5), 5, 1), manifest.Health.Liveness);
        Assert.Equal([["a"], ["b", "c"]], manifest.Hooks.All.Select(hook => hook.Commands));
        Assert.NotNull(manifest.Hooks.BeforeStart);
    }

    [Theory]
    [InlineData("""{ "resources": { "cpus": 0.5, "memory": "512m" } }""", 0.5, 512L << 20)]
    [InlineData("""{ "runtime": { "resources": { "limits": { "cpu": "250m", "memory": "1.5Gi" } } } }""", 0.25, 1536L << 20)]
    public void Limits_are_read_as_docker_or_kubernetes_writes_them(string json, double cpus, long bytes) =>
        Assert.Equal(new ResourceLimits(cpus, bytes), Read(json).Limits);

    [Theory]
    [InlineData("\"health\": { \"liveness\": { \"script\": \"../x.sh\" } }", "name of a file in the agent's folder")]
    [InlineData("\"health\": { \"readiness\": { \"script\": \"x\", \"interval\": 0 } }", "number of seconds")]
    [InlineData("\"resources\": { \"memory\": 512 }", "at least 6m")]
    [InlineData("\"enable\": [\"a devel\"]", "'devel' does not fit")]
    [InlineData("\"repos\": { \"--x\": \"url\" }", "cannot be the name of a repo")]
    [InlineData("\"postinstall\": [1]", "must be a string")]
    public void A_bad_value_is_named_with_its_line(string member, string cause)
    {
        var error = Assert.Throws<InputException>(() => Read($"{{\n{member}\n}}"));
        Assert.Equal((2, true), (error.Line, error.Cause.Contains(cause)));
    }

    private static Manifest Read(string json) => ManifestReader.Read(ConfigFile.Parse(json, "m.json"));
}

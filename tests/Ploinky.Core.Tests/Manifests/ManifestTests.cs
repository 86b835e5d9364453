using Ploinky.Core.Configuration;
using Ploinky.Core.Files;
using Ploinky.Core.Manifests;
using Ploinky.Core.Tools;

namespace Ploinky.Core.Tests.Manifests;

public sealed class ManifestTests
{
    [Fact]
    public void Every_real_file_loads_but_the_one_with_a_placeholder()
    {
        var files = Directory.GetFiles(Requires.Corpus("ploinky"), "*.json", SearchOption.AllDirectories);
        var errors = files.Select(file => Record.Exception(() => Path.GetFileName(file) == Manifest.FileName
            ? ManifestReader.Read(file, Limit.ConfigFile)
            : (object)Assert.IsType<ToolDefinition>(ToolConfigReader.Read(file, Limit.ConfigFile).Tools[0])));

        Assert.InRange(files.Length, 11, int.MaxValue);
        var error = Assert.IsType<InputException>(Assert.Single(errors.OfType<Exception>()));
        Assert.EndsWith("testAgent/manifest.json", error.File);
        Assert.Contains("__HOST_PORT__", File.ReadAllLines(error.File)[error.Line!.Value - 1]);
        Assert.Contains("\"__HOST_PORT__\" is not a port number", error.Cause);
    }

    [Fact]
    public void Both_spellings_of_a_field_mean_the_same_and_empty_means_absent()
    {
        var manifest = Read("""{ "container": "", "image": "alpine", "agent": "", "commands": { "run": "serve" }, "port": 80 }""");
        Assert.Equal(("alpine", "serve", 80), (manifest.Image, manifest.Agent, manifest.Ports[0].HostPort));
        Assert.Equal("node:18-alpine", Read("{}").Image);
    }

    [Theory]
    [InlineData("80", "127.0.0.1", 80, 80, "tcp")]
    [InlineData("8080:80/udp", "127.0.0.1", 8080, 80, "udp")]
    [InlineData("0.0.0.0:8080:80", "0.0.0.0", 8080, 80, "tcp")]
    [InlineData("[::1]::80", "::1", 0, 80, "tcp")]
    public void Ports_are_published_on_loopback_unless_told_otherwise(string text, string address, int host, int inner, string protocol) =>
        Assert.Equal([new PortMapping(address, host, inner, protocol)], Read($$"""{ "ports": ["{{text}}"] }""").Ports);

    [Fact]
    public void Start_is_split_as_a_shell_would_but_nothing_is_expanded() =>
        Assert.Equal(["serve", "a b", "$HOME"], Read("""{ "start": "serve 'a b' $HOME" }""").Start);

    [Fact]
    public void The_active_profile_is_laid_over_the_default_one()
    {
        const string Json = """
            { "env": ["HIDDEN"], "profiles": { "default": { "env": ["A"], "ports": [1] }, "prod": { "env": ["B"], "ports": [2] } } }
            """;
        var (dev, prod) = (Read(Json), Read(Json, "prod"));

        Assert.Equal(["A", "B"], prod.Variables.Select(rule => rule.Name));
        Assert.Equal((1, true), (dev.Ports.Single().HostPort, dev.CodeIsWritable));
        Assert.Equal((2, false), (prod.Ports.Single().HostPort, prod.CodeIsWritable));
    }

    [Theory]
    [InlineData("\"container\": 5", "container must be a string, not 5.")]
    [InlineData("\"container\": \"--privileged\"", "not an image name")]
    [InlineData("\"ports\": [\"99999\"]", "\"99999\" is not a port number")]
    [InlineData("\"volumes\": { \"data\": \"relative\" }", "must be an absolute path")]
    [InlineData("\"env\": [\"A B\"]", "names the variable \"A B\"")]
    [InlineData("\"start\": \"serve 'x\"", "is not closed")]
    public void A_bad_value_is_named_with_its_line(string member, string cause)
    {
        var error = Assert.Throws<InputException>(() => Read($"{{\n{member}\n}}"));
        Assert.Equal(2, error.Line);
        Assert.Contains(cause, error.Cause);
    }

    private static Manifest Read(string json, string profile = "dev") => ManifestReader.Read(ConfigFile.Parse(json, "m.json"), profile);
}

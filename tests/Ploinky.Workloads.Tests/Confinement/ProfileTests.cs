using Ploinky.Core;
using Ploinky.Core.Configuration;
using Ploinky.Core.Files;
using Ploinky.Core.Servers;

namespace Ploinky.Workloads.Tests.Confinement;

public sealed class ProfileTests
{
    private const string Listed = """ "outbound": { "allow_host": ["example.com"] } """;

    [Theory]
    [InlineData("github", "github.com", 443, true)]
    [InlineData("github", "raw.githubusercontent.com", 443, true)]
    [InlineData("github", "api.github.com", 80, false)]
    [InlineData("github", "notgithub.com", 443, false)]
    [InlineData("github", "github.com.example", 443, false)]
    [InlineData("filesystem", "github.com", 443, false)]
    [InlineData("fetch", "example.com", 443, true)]
    public void ToolHives_profiles_allow_what_they_say(string name, string host, int port, bool allowed) => Assert.Equal(
        allowed, PermissionProfile.Named($"{name}.json", Requires.Corpus("toolhive/permissions")).Egress?.Allows(host, port) ?? true);

    [Fact]
    public void An_exported_server_keeps_its_allow_list() => Assert.Equal(
        [".github.com", ".githubusercontent.com"],
        RunConfigReader.Read(ConfigFile.Read(Path.Join(Requires.Corpus("toolhive/runconfig"), "stdio-github.json"), Limit.ConfigFile))
            .Permissions.Egress!.Hosts);

    [Fact]
    public void Hosts_are_compared_as_they_are_sent() => Assert.Equal(
        [".example.com", "xn--bcher-kva.example", "::1"],
        Read(""" "permission_profile": { "network": { "outbound": { "allow_host": [" .Example.COM. ", "bücher.example", "0::1"] } } } """)
            .Permissions.Egress!.Hosts);

    [Fact]
    public void Isolation_with_no_rules_still_goes_through_the_proxy() =>
        Assert.True(Read(""" "isolate_network": true """).Permissions.Egress!.AnyHost);

    [Theory]
    [InlineData($$""" "permission_profile": { "network": { "mode": "host", {{Listed}} } } """, "in the network mode")]
    [InlineData($$""" "permission_profile": { "privileged": true, "network": { {{Listed}} } } """, "on a privileged container")]
    [InlineData($$""" "isolate_network": false, "permission_profile": { "network": { {{Listed}} } } """, "isolate_network is false")]
    [InlineData(""" "isolate_network": true, "permission_profile": { "network": { "mode": "host" } } """, "isolate_network cannot")]
    [InlineData(""" "permission_profile": { "network": { "inbound": { "allow_host": ["::1", "a.test"] } } } """, "host[1] cannot")]
    [InlineData(""" "permission_profile": { "network": { "outbound": { "allow_host": ["*.example.com"] } } } """, "allow_host[0] is")]
    [InlineData(""" "permission_profile": { "network": { "outbound": { "allow_port": [70000] } } } """, "not a port number")]
    [InlineData(""" "permission_profile": { "network": { "outbond": {} } } """, "Did you mean 'outbound'")]
    [InlineData(""" "permission_profile": { "capabilities": ["SYS_ADMIN"] } """, "capabilities[0] must be one of")]
    [InlineData(""" "oidc_config": { "audience": "a" } """, "needs \"issuer\"")]
    [InlineData(""" "token_exchange_config": { "token_url": "https://id.example/token" } """, "needs a server that speaks HTTP")]
    public void What_cannot_be_enforced_is_refused_with_its_place(string members, string reason)
    {
        var refusal = Assert.Throws<InputException>(() => Read(members)).Message;
        Assert.StartsWith("server.json:2", refusal);
        Assert.Contains(reason, refusal);
    }

    [Fact]
    public void A_host_process_cannot_be_confined()
    {
        using var workspace = new TestWorkspace();
        var server = Read($$""" "permission_profile": { "network": { {{Listed}} } } """, "cmd://node");
        var reader = new ServerSpecReader(workspace.Layout, _ => null, _ => null);
        Assert.Contains("Run the server in a container", Assert.Throws<PloinkyException>(() => reader.Read(server)).Message);
    }

    private static RunConfig Read(string members, string image = "example") =>
        RunConfigReader.Read(ConfigFile.Parse($"{{ \"image\": \"{image}\",\n{members} }}", "server.json"));
}

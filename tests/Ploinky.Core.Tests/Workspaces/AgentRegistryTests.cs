using Ploinky.Core.Files;
using Ploinky.Core.Workspaces;

namespace Ploinky.Core.Tests.Workspaces;

public sealed class AgentRegistryTests : IDisposable
{
    private readonly TestWorkspace _workspace = new();

    private AgentRegistry Registry => new(_workspace.Layout);

    [Fact]
    public void A_broken_record_is_left_out_and_the_others_are_read()
    {
        _workspace.Write(".ploinky/agents", """
            { "a": { "agentName": "../a", "repoName": "r" },
              "b": { "agentName": "b", "repoName": "r", "alias": "c", "runMode": "devel", "develRepo": "d" },
              "_config": { "static": { "agent": "r/b" } } }
            """);
        var content = Registry.Read();

        Assert.Equal([new EnabledAgent("r", "b", "c", RunMode.Devel, "d")], content.Agents);
        Assert.Equal("b", content.StaticAgent);
        Assert.Equal(1, Assert.Single(content.Faults).Line);
    }

    [Fact]
    public void Changes_made_at_once_all_land_and_keep_what_they_do_not_know()
    {
        _workspace.Write(".ploinky/agents", """{ "_config": { "sso": "kept" } }""");
        Parallel.For(0, 12, index => Registry.Enable([(new("r", $"a{index}"), "image")], DateTimeOffset.UnixEpoch));

        Assert.Equal(12, Registry.Read().Agents.Count);
        Assert.Contains("\"sso\": \"kept\"", File.ReadAllText(Registry.Path));
    }

    [Fact]
    public void A_registry_from_a_newer_version_is_refused()
    {
        _workspace.Write(".ploinky/agents", """{ "_config": { "version": 99 } }""");
        Assert.Contains("Upgrade Ploinky", Assert.Throws<InputException>(Registry.Read).Message);
    }

    public void Dispose() => _workspace.Dispose();
}

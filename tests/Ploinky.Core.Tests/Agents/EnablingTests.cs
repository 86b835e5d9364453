using CsCheck;
using Ploinky.Core.Agents;
using Ploinky.Core.Repos;
using Ploinky.Core.Workloads;
using Ploinky.Core.Workspaces;

namespace Ploinky.Core.Tests.Agents;

public sealed class EnablingTests : IDisposable
{
    private readonly TestWorkspace _workspace = new();
    private readonly List<string> _said = [];
    private readonly List<string> _warnings = [];
    private bool _trusts = true;

    private IReadOnlyList<EnabledAgent> Enabled => new AgentRegistry(_workspace.Layout).Read().Agents;

    private AgentSpecReader Reader => new(_workspace.Layout, Installation.Find(), Setting);

    [Fact]
    public async Task Dependencies_come_first_with_their_scopes_aliases_and_repos()
    {
        var utils = await RemoteAsync("utils", "logger");
        Write("one/database", "other/database", "other/cache");
        Manifest("one/app", $$"""
            { "repos": { "utils": "{{utils.Url}}" },
              "enable": ["database", "cache global", "logger devel utils", "explorer global", "explorer as explorer2", "app"] }
            """);
        await EnableAsync("app");

        EnabledAgent[] expected =
        [
            new("one", "database"), new("other", "cache", Mode: RunMode.Global), new("utils", "logger", null, RunMode.Devel, "utils"),
            new("ploinky", "explorer", "explorer2"), new("one", "app"),
        ];
        Assert.Equal(expected, Enabled);
        Assert.Empty(_warnings);
    }

    [Fact]
    public void Any_graph_enables_exactly_what_is_reachable_with_the_root_last() => Gen.Int[0, 4].Array[0, 3].Array[5].Check(25, graph =>
    {
        using var test = new EnablingTests();
        for (var node = 0; node < graph.Length; node++)
        {
            test.Manifest($"r/a{node}", $$"""{ "enable": [{{string.Join(',', graph[node].Select(next => $"\"a{next}\""))}}] }""");
        }

        HashSet<int> reachable = [0];
        Array.ForEach(graph, _ => reachable.UnionWith(reachable.SelectMany(node => graph[node]).ToList()));
        test.EnableAsync("a0").GetAwaiter().GetResult();
        Assert.Equal(reachable.Select(node => $"a{node}").Order(), test.Enabled.Select(agent => agent.Name).Order());
        Assert.Equal("a0", test.Enabled[^1].Name);
    });

    [Fact]
    public async Task What_cannot_be_had_is_a_named_warning_and_the_rest_is_enabled()
    {
        _trusts = false;
        Write("r/fine");
        Manifest("r/broken", "{");
        Manifest("r/greedy", """{ "containerSecurity": { "privileged": true } }""");
        Manifest("r/app", """{ "repos": { "gone": "../gone.git" }, "enable": ["absent", "broken", "greedy", "fine"] }""");
        await EnableAsync("app");

        Assert.Equal(["fine", "app"], Enabled.Select(agent => agent.Name));
        Assert.Equal(["gone,", "absent,", "broken,", "greedy,"], _warnings.Select(warning => warning.Split(' ')[5]));
    }

    [Fact]
    public async Task A_failing_hook_shows_its_output_and_leaves_the_workspace_as_it_was()
    {
        var utils = await RemoteAsync("utils", "logger");
        Manifest("r/app", $$"""{ "repos": { "utils": "{{utils.Url}}" }, "enable": ["logger"], "preinstall": "echo why >&2; exit 4" }""");

        Assert.Contains("preinstall hook exited with code 4", await RefusalAsync("app"));
        Assert.Contains("why", _said);
        Assert.Empty(Enabled);
        Assert.Equal(["r"], Directory.GetFileSystemEntries(_workspace.Layout.Repos).Select(Path.GetFileName));
        Assert.False(File.Exists(new Consents(_workspace.Layout).Path));
    }

    [Theory]
    [InlineData("twin", "'twin' is ambiguous. Write one/twin or two/twin.")]
    [InlineData("two/twin as first", "alias already exists")]
    [InlineData("sollo", "Did you mean 'solo'?")]
    [InlineData("solo devel nowhere", "No repo is named 'nowhere'")]
    [InlineData("solo as ../up", "cannot be the name of an alias")]
    [InlineData("solo as explorer", "is taken")]
    [InlineData("solo globl", "'globl' does not fit")]
    public async Task A_request_that_cannot_be_met_says_why(string request, string cause)
    {
        Write("one/twin", "two/twin", "one/solo");
        await EnableAsync("one:twin:global as first");
        Assert.Contains(cause, await RefusalAsync(request));
        Assert.Equal([new EnabledAgent("one", "twin", "first", RunMode.Global)], Enabled);
    }

    [Fact]
    public async Task Enabling_again_changes_the_mode_and_does_not_run_the_hook_again()
    {
        Manifest("r/app", """{ "preinstall": "note.sh" }""");
        _workspace.Write(".ploinky/repos/r/app/note.sh", "echo ran as $AGENT_NAME");
        await EnableAsync("app");
        await EnableAsync("app global");
        await EnableAsync("app");

        Assert.Equal(RunMode.Global, Assert.Single(Enabled).Mode);
        Assert.Single(_said, "ran as app");
    }

    [Fact]
    public async Task A_workspace_with_no_repo_starts_from_basic_and_the_users_demo_replaces_the_bundled_one()
    {
        await RemoteAsync("basic", "shell");
        await RemoteAsync("demo", "demo");
        await EnableAsync("demo");
        await EnableAsync("shell");
        await EnableAsync("demo/demo");
        Assert.Equal([new("demo", "demo"), new EnabledAgent("basic", "shell")], Enabled);
    }

    [Theory]
    [InlineData("""{ "profiles": { "default": { "preinstall": "sh setup.sh" } } }""", "r/app/setup.sh", "changed")]
    [InlineData("""{ "volumes": { "../data": "/data:ro" } }""", "r/app/manifest.json", """{ "volumes": { "../data": "/data" } }""")]
    [InlineData("""{ "network": "host" }""", "r/app/manifest.json", """{ "network": "host", "hosthook_postinstall": "true" }""")]
    public async Task Consent_lapses_when_what_was_agreed_to_changes(string manifest, string file, string changed)
    {
        Manifest("r/app", manifest);
        _workspace.Write(".ploinky/repos/r/app/setup.sh", "true");
        await EnableAsync("app");
        Assert.Equal("app", Reader.Read(Enabled[0]).Name);

        _workspace.Write($".ploinky/repos/{file}", changed);
        Assert.Contains("ploinky trust app", Assert.Throws<PloinkyException>(() => Reader.Read(Enabled[0])).Message);
    }

    [Theory]
    [InlineData("""{ "install": "npm install express" }""", "/code")]
    [InlineData("""{ "install": "pip install -r requirements.txt" }""", "/code")]
    [InlineData("""{ "install": "echo ok > ./marker.txt" }""", null)]
    public void Install_runs_beside_the_code_that_it_is_for_and_otherwise_in_the_project(string manifest, string? folder)
    {
        Manifest("r/app", manifest);
        _workspace.Write(".ploinky/repos/r/app/requirements.txt", "flask");
        Assert.Equal(folder ?? _workspace.PathOf("app"), Reader.Read(new("r", "app")).Hooks.Install!.Directory);
    }

    [Fact]
    public async Task A_manifest_cannot_link_a_folder_of_this_machine()
    {
        var folder = Path.GetDirectoryName(_workspace.Write("../private/file", "x"));
        Manifest("r/app", $$"""{ "repos": { "mine": "{{folder}}" } }""");
        await EnableAsync("app");
        Assert.Null(new RepoStore(_workspace.Layout, Installation.Find(), Setting).Find("mine"));
    }

    public void Dispose() => _workspace.Dispose();

    private string? Setting(string name) => name == "PLOINKY_REPO_BASE" ? _workspace.Outside : null;

    private Task<GitRepo> RemoteAsync(string repo, string agent) =>
        GitRepo.CreateAsync(Path.Join(_workspace.Outside, $"{repo}.git"), new() { [$"{agent}/manifest.json"] = "{}" });

    private void Manifest(string agent, string json) => _workspace.Write($".ploinky/repos/{agent}/manifest.json", json);

    private void Write(params string[] agents) => Array.ForEach(agents, agent => Manifest(agent, "{}"));

    private async Task EnableAsync(string request) =>
        await new AgentEnabler(_workspace.Layout, Installation.Find(), Setting, new(_said.Add, _ => { }, _warnings.Add), (_, _) => _trusts)
            .EnableAsync(AgentRequest.Parse(request.Split(' ')), CancellationToken.None);

    private async Task<string> RefusalAsync(string request) =>
        (await Assert.ThrowsAnyAsync<PloinkyException>(() => EnableAsync(request))).Message;
}

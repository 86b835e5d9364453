using Ploinky.Core.Repos;
using Ploinky.Core.Workspaces;

namespace Ploinky.Core.Tests.Repos;

public sealed class RepoStoreTests : IDisposable
{
    private static readonly Feedback Quiet = new(_ => { }, _ => { }, _ => { });

    private readonly TestWorkspace _workspace = new();

    private RepoStore Repos => new(_workspace.Layout, Installation.Find(), name => name == "PLOINKY_REPO_BASE" ? _workspace.Outside : null);

    [Fact]
    public async Task An_update_keeps_the_users_edits_and_one_that_conflicts_changes_nothing()
    {
        var remote = await GitRepo.CreateAsync(_workspace.PathOf("../remote"), new() { ["a"] = "1\n", ["b"] = "1\n" });
        await AddAsync("r", remote.Url);
        var (edited, other) = (_workspace.Write(".ploinky/repos/r/a", "mine\n"), _workspace.PathOf(".ploinky/repos/r/b"));
        await remote.CommitAsync(new() { ["b"] = "2\n" });
        Assert.True(await UpdateAsync("r"));
        Assert.False(await UpdateAsync("r"));

        await remote.CommitAsync(new() { ["a"] = "theirs\n", ["b"] = "3\n" });
        Assert.Contains("Your edits to a conflict", (await Assert.ThrowsAsync<PloinkyException>(() => UpdateAsync("r"))).Message);
        Assert.Equal(("mine\n", "2\n"), (File.ReadAllText(edited), File.ReadAllText(other)));
    }

    [Fact]
    public async Task A_folder_is_linked_and_outlives_its_link_and_a_branch_is_cloned()
    {
        var folder = _workspace.PathOf("../my agents");
        var remote = await GitRepo.CreateAsync(folder, new() { ["file"] = "main" });
        await remote.RunAsync("branch", "old");
        await remote.CommitAsync(new() { ["file"] = "newer" });
        await AddAsync("linked", folder);
        await AddAsync("cloned", folder, "old");

        Assert.Equal((RepoKind.Link, folder), (Repos.Find("linked")!.Kind, Repos.Find("linked")!.Source));
        Assert.Equal("main", File.ReadAllText(_workspace.PathOf(".ploinky/repos/cloned/file")));
        Repos.Remove("linked");
        Assert.Equal("newer", File.ReadAllText(Path.Join(folder, "file")));
    }

    [Theory]
    [InlineData("../up", "x", "cannot be the name of a repo")]
    [InlineData("r", "--upload-pack=x", "is not a git URL")]
    [InlineData("r", "ext::x", "is not a git URL")]
    [InlineData("r", "no such; folder", "'no such; folder' does not exist")]
    [InlineData("clod", null, "Did you mean 'cloud'?")]
    public async Task A_bad_name_or_source_is_refused_and_leaves_nothing(string name, string? source, string cause)
    {
        Assert.Contains(cause, (await Assert.ThrowsAsync<PloinkyException>(() => AddAsync(name, source))).Message);
        Assert.Empty(Directory.Exists(_workspace.Layout.Repos) ? Directory.GetFileSystemEntries(_workspace.Layout.Repos) : []);
    }

    [Fact]
    public void Disabling_every_repo_does_not_enable_them_all()
    {
        Array.ForEach(["a", "b"], name => _workspace.Write($".ploinky/repos/{name}/file", ""));
        Repos.SetEnabled("a", false);
        Repos.SetEnabled("b", false);
        Repos.SetEnabled("a", true);
        Assert.Equal([("a", true), ("b", false), ("ploinky", true)], Repos.List().Select(repo => (repo.Name, repo.IsEnabled)));
    }

    public void Dispose() => _workspace.Dispose();

    private Task<bool> AddAsync(string name, string? source, string? branch = null) => Repos.AddAsync(name, source, branch, Quiet, default);

    private Task<bool> UpdateAsync(string name) => Repos.UpdateAsync(Repos.Find(name)!, Quiet, default);
}

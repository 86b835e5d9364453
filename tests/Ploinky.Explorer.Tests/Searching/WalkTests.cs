using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.Time.Testing;
using Ploinky.Explorer.Searching;

namespace Ploinky.Explorer.Tests.Searching;

public sealed class WalkTests(SharedExplorer shared) : ExplorerTest(shared)
{
    private readonly FakeTimeProvider _time = new();

    private Gatherer Gatherer => new(new(new ConfigurationBuilder().Build()), _time);

    [Theory]
    [InlineData("*.py", "src/a.py src/deep/B.py")]
    [InlineData("src/*.py", "src/a.py")]
    [InlineData("./src/**/?.py", "src/a.py src/deep/B.py")]
    [InlineData("*.{md,tsx}", ".hidden.md [id].tsx")]
    [InlineData("[!a-z].py", "src/deep/B.py")]
    [InlineData("[id].tsx", "[id].tsx")]
    [InlineData("b.P", "src/deep/B.py")]
    [InlineData("DEEP", "src/deep")]
    public async Task Names_are_found_by_glob_or_by_part(string pattern, string expected)
    {
        Array.ForEach(["src/a.py", "src/deep/B.py", ".hidden.md", "[id].tsx"], path => Write(path));

        Assert.Equal(expected.Split(' ').Select(At), (await Server.CallAsync("search_files", new { path = Here, pattern })).Split('\n'));
    }

    [Fact]
    public async Task A_search_says_when_it_was_cut_and_only_then()
    {
        Array.ForEach(["1", "2", "3"], path => Write(path));

        Assert.EndsWith("/3", await Server.CallAsync("search_files", new { path = Here, pattern = "*", maxResults = 3 }));
        Assert.Contains(
            "/2\n[Truncated at 2 results.", await Server.CallAsync("search_files", new { path = Here, pattern = "*", maxResults = 2 }));
    }

    [Theory]
    [InlineData("vendor")]
    [InlineData("vendor/")]
    [InlineData("ven*")]
    [InlineData("a/vendor/**")]
    [InlineData("**/vendor/**")]
    public async Task An_excluded_folder_is_never_entered(string pattern)
    {
        // Listing a folder moves its time of access on, when that is older than its last change.
        var (vendor, open) = (Path.GetDirectoryName(Write("a/vendor/x", "x"))!, Path.GetDirectoryName(Write("a/open/x", "x"))!);
        Array.ForEach([vendor, open], folder => Directory.SetLastAccessTimeUtc(folder, DateTime.UnixEpoch));

        foreach (var tool in new[] { "search_files", "search_text", "directory_tree" })
        {
            var reply = await Server.CallAsync(tool, new { path = Here, pattern = "*", query = "x", excludePatterns = new[] { pattern } });
            Assert.Contains("open", reply);
            Assert.DoesNotContain("vendor", reply);
        }

        Assert.SkipWhen(Directory.GetLastAccessTimeUtc(open) == DateTime.UnixEpoch, "This disk keeps no times of access.");
        Assert.Equal(DateTime.UnixEpoch, Directory.GetLastAccessTimeUtc(vendor));
    }

    [Fact]
    public async Task A_walk_that_stalls_answers_on_time_with_what_it_has()
    {
        var (stalled, disk) = (new TaskCompletionSource(), new TaskCompletionSource());
        var gathering = Gatherer.GatherAsync(_ => Stalling(), default);
        await stalled.Task;

        _time.Advance(TimeSpan.FromSeconds(10));

        var (items, timedOut) = await gathering;
        disk.SetResult();
        Assert.True(timedOut);
        Assert.Equal([1], items);

        IEnumerable<int> Stalling()
        {
            yield return 1;
            stalled.SetResult();
            disk.Task.Wait();
            yield return 2;
        }
    }

    [Fact]
    public async Task A_walk_stops_when_its_caller_leaves()
    {
        using var caller = new CancellationTokenSource();
        var stopped = new TaskCompletionSource();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => Gatherer.GatherAsync(_ => Endless(), caller.Token));

        await stopped.Task.WaitAsync(Eventually.Deadline);

        IEnumerable<int> Endless()
        {
            try
            {
                while (true)
                {
                    caller.Cancel();
                    yield return 0;
                }
            }
            finally
            {
                stopped.SetResult();
            }
        }
    }
}

using System.Text.Json.Nodes;

namespace Ploinky.Explorer.Tests.Listing;

public sealed class ListingTests(SharedExplorer shared) : ExplorerTest(shared)
{
    [Fact]
    public async Task A_detailed_listing_has_folders_then_files_then_the_rest_and_nothing_about_the_outside()
    {
        File.SetLastWriteTimeUtc(Write("B.txt", "four"), new(2024, 2, 3, 4, 5, 6, 7, DateTimeKind.Utc));
        Write("a.txt");
        Write("z/x");
        Link("inside", "z");
        Link("away", Workspace.Write($"../{Name}", "outside"));

        var entries = (await Server.JsonAsync("list_directory_detailed", new { path = Here })).AsArray();

        Assert.Equal(
            ["inside directory", "z directory", "a.txt file", "B.txt file", "away other"],
            entries.Select(e => $"{e!["name"]} {e["type"]}"));
        Assert.Equal("""{"name":"B.txt","type":"file","size":4,"modified":"2024-02-03T04:05:06.007Z"}""", entries[3]!.ToJsonString());
        Assert.Equal("""{"name":"away","type":"other","size":null,"modified":null}""", entries[4]!.ToJsonString());
    }

    [Theory]
    [InlineData(10, 7, "a(b(c(d)) e) f g")]
    [InlineData(2, 99, "a(b()… e) f g")]
    [InlineData(10, 4, "a(b()…)… f g Truncated")]
    [InlineData(10, 2, "a()… f Truncated")]
    public async Task A_tree_gives_upper_levels_first_and_says_where_it_was_cut(int maxDepth, int maxNodes, string expected)
    {
        Array.ForEach(["a/b/c/d", "a/e", "f", "g"], path => Write(path));

        var shown = Sketch(await Server.JsonAsync("directory_tree", new { path = Here, maxDepth, maxNodes }));

        Assert.Equal(expected, shown);
    }

    [Fact]
    public async Task A_link_to_an_ancestor_does_not_make_a_tree_endless()
    {
        Write("a/b");
        Link("a/up", "..");

        Assert.Equal("a(b up)", Sketch(await Server.JsonAsync("directory_tree", new { path = Here })));
    }

    private static string Sketch(JsonNode nodes) => string.Join(' ', nodes.AsArray().Select(node => (string?)node!["type"] switch
    {
        "directory" => $"{node["name"]}({Sketch(node["children"]!)}){(node["truncated"] is null ? "" : "…")}",
        _ => $"{node["name"]}".Split(' ')[0],
    }));
}

using System.Text;
using System.Text.Json.Nodes;

namespace Ploinky.Explorer.Tests.Searching;

public sealed class TextSearchTests(SharedExplorer shared) : ExplorerTest(shared)
{
    [Fact]
    public async Task A_match_has_its_place_its_line_and_an_id()
    {
        Write("a.txt", "none\r\né Cat, cat\r\n");

        var report = await Server.JsonAsync("search_text", new { path = Here, query = "cat" });

        var id = Convert.ToBase64String(Encoding.UTF8.GetBytes($"[\"/{Name}/a.txt\",2,8,1]"));
        var expected = $$"""
            {"path":"/{{Name}}/a.txt","line":2,"column":8,"matchIndex":1,"match":"cat","length":3,"preview":"é Cat, cat","id":"{{id}}"}
            """;
        Assert.Equal(JsonNode.Parse(expected)!.ToJsonString(), report["results"]![1]!.ToJsonString());
        Assert.Equal((false, false), ((bool)report["truncated"]!, (bool)report["timedOut"]!));
    }

    [Theory]
    [InlineData("cat", false, false, false, "1:1 1:8 2:3")]
    [InlineData("cat", true, false, false, "1:8 2:3")]
    [InlineData("cat", false, false, true, "1:1 2:3")]
    [InlineData("c.t", false, false, false, "3:1")]
    [InlineData("^c.t|t$", true, true, false, "1:10 2:5 3:1")]
    [InlineData("ÉTÉ", false, false, true, "3:5")]
    public async Task The_options_decide_what_matches(string query, bool caseSensitive, bool useRegex, bool wholeWord, string expected)
    {
        Write("a.txt", "Cat bobcat\r\na cat\nc.t été\n");

        var results = await ResultsAsync(new { path = Here, query, caseSensitive, useRegex, wholeWord });

        Assert.Equal(expected, string.Join(' ', results.Select(match => $"{match!["line"]}:{match["column"]}")));
    }

    [Fact]
    public async Task Text_in_any_encoding_is_searched_and_the_rest_is_skipped()
    {
        Array.ForEach(["node_modules/a", ".git/a", "x/dist/a", "build/a", "my.secrets", "x/build"], path => Write(path, "needle"));
        Write("binary", "needle\0");
        Write("large", "needle" + new string(' ', 2 << 20));
        Write("latin1", Encoding.Latin1.GetBytes("café needle"));
        Write("utf16", [0xFF, 0xFE, .. Encoding.Unicode.GetBytes("needle")]);
        Link("link", "utf16");
        await PipeAsync("pipe");

        Assert.Equal(["latin1", "utf16", "x/build"], Files(await ResultsAsync(new { path = Here, query = "needle" })));
        string[] paths = [At("build"), At("x"), At("x/build"), At("utf16")];
        Assert.Equal(["build/a", "x/build", "utf16"], Files(await ResultsAsync(new { query = "needle", paths })));

        var report = await Server.JsonAsync("replace_text", new { path = Here, query = "needle", replaceWith = "pin" });
        Assert.Equal(
            """{"filesScanned":3,"filesMatched":3,"filesChanged":2,"totalMatches":3,"totalReplacements":2,"""
            + """ "selectedMatches":0,"missingMatches":0,"skippedBinary":1,"skippedTooLarge":1,"skippedUnreadable":0}""".TrimStart(),
            report["summary"]!.ToJsonString());
        Assert.Equal($"/{Name}/latin1", (string?)Assert.Single(report["errors"]!.AsArray())!["path"]);
        Assert.Equal([0xFF, 0xFE, .. Encoding.Unicode.GetBytes("pin")], File.ReadAllBytes(At("utf16")));
    }

    [Fact]
    public async Task Results_come_in_the_order_of_paths_and_stop_at_the_limit()
    {
        var files = Enumerable.Range(0, 300).Select(i => $"{i / 100}/{i:D3}").ToList();
        files.ForEach(path => Write(path, "x"));

        var cut = await Server.JsonAsync("search_text", new { path = Here, query = "x", maxResults = 299 });
        var whole = await Server.JsonAsync("search_text", new { path = Here, query = "x", maxResults = 300 });

        Assert.Equal(files[..299], Files(cut["results"]!.AsArray()));
        Assert.Equal((true, false), ((bool)cut["truncated"]!, (bool)whole["truncated"]!));
    }

    [Fact]
    public async Task The_preview_of_a_long_line_shows_the_match_and_splits_no_character()
    {
        var emoji = string.Concat(Enumerable.Repeat("😀", 300));
        Write("a.txt", $"{emoji} needle{emoji}");

        var preview = (string)(await ResultsAsync(new { path = Here, query = "needle" }))[0]!["preview"]!;

        Assert.Matches("^(😀)+ needle(😀)+$", preview);
        Assert.InRange(preview.Length, 198, 200);
    }

    [Fact]
    public async Task A_query_that_cannot_match_is_explained()
    {
        Assert.StartsWith(
            "Invalid regex pattern: ", await Server.ErrorAsync("search_text", new { query = "a)(b", useRegex = true, wholeWord = true }));
        Assert.Contains("line break", await Server.ErrorAsync("search_text", new { query = "a\nb" }));
        Assert.StartsWith("ENOENT", await Server.ErrorAsync("search_text", new { query = "a", path = At("gone") }));
        Assert.StartsWith("Invalid glob", await Server.ErrorAsync("search_text", new { query = "a", excludePatterns = new[] { "[z-a]" } }));
    }

    [Theory]
    [InlineData("a1", false, "$1 $& $$", "$1 $& $$ b2\r\nc\r\n")]
    [InlineData(@"(\w)(\d)", true, "$2$1", "1a 2b\r\nc\r\n")]
    [InlineData(@"(?<letter>a)1", true, "$<letter> $& $$ $_", "a a1 $ $_ b2\r\nc\r\n")]
    [InlineData("^", true, "> ", "> a1 b2\r\n> c\r\n")]
    [InlineData(" ", false, "\n", "a1\r\nb2\r\nc\r\n")]
    public async Task Dollars_expand_only_for_a_regular_expression_and_line_ends_stay(
        string query, bool useRegex, string replaceWith, string expected)
    {
        Write("a.txt", "a1 b2\r\nc\r\n");

        await Server.CallAsync("replace_text", new { path = Here, query, useRegex, replaceWith });

        Assert.Equal(expected, Read("a.txt"));
    }

    [Fact]
    public async Task Only_selected_matches_are_replaced_and_one_that_has_moved_is_counted_missing()
    {
        Write("a", "x x x");
        Write("b", "x");
        var ids = (await ResultsAsync(new { path = Here, query = "x" })).Select(match => (string)match!["id"]!).ToList();
        Write("b", "\nx");

        var report = await Server.JsonAsync(
            "replace_text", new { path = Here, query = "x", replaceWith = "yy", selectedMatchIds = new[] { ids[1], ids[3] } });

        Assert.Equal(("x yy x", "\nx"), (Read("a"), Read("b")));
        Assert.Equal((2, 1), ((int)report["summary"]!["selectedMatches"]!, (int)report["summary"]!["missingMatches"]!));
        Assert.Equal([$"/{Name}/a"], report["changedFiles"]!.AsArray().GetValues<string>());
    }

    [Fact]
    public async Task A_dry_run_writes_nothing_and_a_limit_stops_the_replacing()
    {
        Write("a", "x x");
        Write("b", "x x");

        var dry = await Server.JsonAsync("replace_text", new { path = Here, query = "x", replaceWith = "y", dryRun = true });
        Assert.Equal((true, 4, "x x"), ((bool)dry["dryRun"]!, (int)dry["summary"]!["totalReplacements"]!, Read("a")));

        var cut = await Server.JsonAsync("replace_text", new { path = Here, query = "x", replaceWith = "y", maxResults = 3 });
        Assert.Equal((true, "y y", "y x"), ((bool)cut["truncated"]!, Read("a"), Read("b")));
    }

    private async Task<JsonArray> ResultsAsync(object arguments) =>
        (await Server.JsonAsync("search_text", arguments))["results"]!.AsArray();

    private IEnumerable<string> Files(JsonArray results) => results.Select(match => ((string)match!["path"]!)[(Name.Length + 2)..]);
}

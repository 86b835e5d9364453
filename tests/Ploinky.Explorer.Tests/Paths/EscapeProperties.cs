using System.Text;
using System.Text.Json;
using CsCheck;
using Ploinky.Explorer.Paths;

namespace Ploinky.Explorer.Tests.Paths;

public sealed class EscapeProperties
{
    private const string Secret = "TOP-SECRET";

    private static readonly string[] Protected = ["ws2/a", "ws2/d/a", "ws2/only-outside", "a", "ws/.env", "ws/.ploinky/.secrets"];

    // '@' stands for the folder that holds the workspace, so every generated path and link ends within the test's own files.
    private static readonly Gen<string> AnyPath = Gen.Select(
        Gen.OneOf("", "", "", "", "/", "@/ws/", "@/", "../"),
        Gen.OneOf("l", "l", "m", "m", "d", "d", "a", "a", "..", ".", "", "ws2", "ws", "new", ".env", ".ploinky", "\u00E9").Array[1, 3],
        (start, names) => start + string.Join('/', names));

    private static readonly Gen<(string At, string Target)> AnyLink = Gen.Select(
        Gen.OneOf("l", "m", "d/l", "d/m", "e\u0301"),
        Gen.OneOf(
            "..", "../ws2", "../ws2/a", "../a", "../new", "@", "@/ws2/d", "@/ws2/a", "l", "m/a", "d", "d/l/..", ".env", ".ploinky", "a"));

    private static readonly Gen<(string Tool, string First, string Second)> AnyCall = Gen.Select(
        Gen.OneOf(
            "read_text_file", "read_media_file", "read_multiple_files", "write_file", "write_binary_file", "edit_file", "create_directory",
            "delete_file", "delete_directory", "list_directory", "list_directory_detailed", "directory_tree", "move_file", "copy_file",
            "search_files", "search_text", "replace_text", "get_file_info"),
        AnyPath,
        AnyPath);

    [Fact]
    public async Task No_path_and_no_layout_of_links_reaches_beyond_the_roots()
    {
        // Deep enough that no run of '..' leaves the temporary folder.
        using var workspace = new TestWorkspace("1/2/3/4/5/6/7/8/ws");
        var above = Path.GetDirectoryName(workspace.Root)!;
        await using var server = await new ExplorerServer(workspace).StartAsync();
        var (allowed, refused) = (0, 0);

        Gen.Select(AnyLink.Array[1, 5], AnyCall.Array[12]).Check(100, sample =>
        {
            Arrange(workspace, above, sample.Item1);
            var before = Snapshot(workspace);
            foreach (var (tool, first, second) in sample.Item2)
            {
                var reply = server.Mcp.CallAsync(tool, Arguments(first.Replace("@", above), second.Replace("@", above)))
                    .Result.ToJsonString();
                Assert.DoesNotMatch(
                    $"{Secret}|{Convert.ToBase64String(Encoding.ASCII.GetBytes(Secret))[..12]}|only-outside|An error occurred", reply);
                refused += reply.Contains("Access denied") ? 1 : 0;
                allowed += reply.Contains("isError") ? 0 : 1;
            }

            Assert.Equal(before, Snapshot(workspace));
        });

        Assert.True(allowed > 100 && refused > 100, $"The samples are one-sided: {allowed} allowed, {refused} refused.");
    }

    [Fact]
    public async Task A_folder_that_keeps_turning_into_a_link_never_leads_out()
    {
        using var workspace = new TestWorkspace();
        var outside = workspace.Write("../ws2/a", Secret);
        var folder = Path.GetDirectoryName(workspace.Write("d/a", "inside"))!;
        Directory.CreateSymbolicLink(folder + ".link", "../ws2");
        await using var server = await new ExplorerServer(workspace).StartAsync();
        using var done = new CancellationTokenSource();
        var swapper = Task.Factory.StartNew(
            () =>
            {
                using var root = Core.Disk.Folder.Open(workspace.Root);
                while (!done.IsCancellationRequested)
                {
                    root.Swap("d", root, "d.link");
                }
            },
            TaskCreationOptions.LongRunning);

        List<string> replies = [];
        for (var i = 0; i < 300; i++)
        {
            replies.Add(RawMcpClient.TextOf(await server.Mcp.CallAsync("read_text_file", new { path = "d/a" })));
            await server.Mcp.CallAsync("write_file", new { path = "d/a", content = "inside" });
        }

        await done.CancelAsync();
        await swapper;
        Assert.DoesNotContain(Secret, replies);
        Assert.Contains("inside", replies);
        Assert.Equal(Secret, File.ReadAllText(outside));
    }

    [Fact]
    public void Names_decompose_as_ICU_has_it()
    {
        Requires.That("\u00E9".Normalize(NormalizationForm.FormD).Length == 2, "ICU is not installed.");
        var character = Gen.OneOf(
            Gen.Char['a', 'z'], Gen.Char['\u00C0', '\u04FF'], Gen.Char['\u0300', '\u036F'], Gen.Char['\u1E00', '\u1FFF'],
            Gen.Char['\u3041', '\u30FF'], Gen.Char['\uAC00', '\uD7A3'], Gen.Char['\uF900', '\uFA6D']);

        Gen.String[character, 1, 8].Check(2000, name =>
            Assert.Equal(
                JsonSerializer.Serialize(name.Normalize(NormalizationForm.FormD)), JsonSerializer.Serialize(UnicodeNames.Decompose(name))));
    }

    /// <summary>Arguments for every tool at once. Each takes those that it knows.</summary>
    private static object Arguments(string first, string second) => new
    {
        path = first,
        paths = new[] { first, second },
        source = first,
        destination = second,
        overwrite = true,
        content = "AAAA",
        edits = new[] { new { oldText = "E", newText = "x" } },
        pattern = "*",
        query = "E",
        replaceWith = "x",
    };

    private static void Arrange(TestWorkspace workspace, string above, (string At, string Target)[] links)
    {
        Directory.Delete(above, recursive: true);
        Array.ForEach(Protected, path => workspace.Write($"../{path}", Secret));
        workspace.Write("a", "HERE");
        workspace.Write("d/a", "HERE");
        foreach (var (at, target) in links.DistinctBy(link => link.At))
        {
            File.CreateSymbolicLink(workspace.PathOf(at), target.Replace("@", above));
        }
    }

    /// <summary>Everything that is not the tools' to change.</summary>
    private static List<string> Snapshot(TestWorkspace workspace)
    {
        return [.. Describe(workspace.Outside), .. Describe(workspace.Layout.DotEnvFile), .. Describe(workspace.Layout.Home)];

        IEnumerable<string> Describe(string path) =>
            path == workspace.Layout.State ? []
            : path == workspace.Root ? [$"{path} {new FileInfo(path).Attributes}"]
            : new FileInfo(path).LinkTarget is { } target ? [$"{path} -> {target}"]
            : Directory.Exists(path) ? Directory.GetFileSystemEntries(path).Order().SelectMany(Describe).Prepend(path)
            : [$"{path}: {File.ReadAllText(path)}"];
    }
}

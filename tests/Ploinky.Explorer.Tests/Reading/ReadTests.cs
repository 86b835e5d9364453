using System.Text;
using CsCheck;

namespace Ploinky.Explorer.Tests.Reading;

public sealed class ReadTests(SharedExplorer shared) : ExplorerTest(shared)
{
    [Fact]
    public void Head_and_tail_give_the_same_lines_in_any_encoding_and_with_any_line_end()
    {
        var line = Gen.Select(Gen.OneOf("a", "界", "😀", "\u0A0A", "\u0100\u0A41"), Gen.OneOf(0, 1, 5, 341, 6000), Repeat);
        var encoding = Gen.OneOf<Encoding>(
            new UTF8Encoding(false), Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode, Encoding.UTF32);

        Gen.Select(line.Array[0, 6], encoding, Gen.OneOf("\n", "\r\n"), Gen.Bool, Gen.Int[1, 9]).Check(150, sample =>
        {
            var (middle, savedAs, lineEnd, closed, count) = sample;
            string[] lines = ["first", .. middle, "last"];
            var path = Write("a.txt", [.. savedAs.Preamble, .. savedAs.GetBytes(string.Join(lineEnd, lines) + (closed ? lineEnd : ""))]);

            Assert.Equal(string.Join('\n', lines.Take(count)), Server.CallAsync("read_text_file", new { path, head = count }).Result);
            Assert.Equal(string.Join('\n', lines.TakeLast(count)), Server.CallAsync("read_file", new { path, tail = count }).Result);
        });

        static string Repeat(string text, int times) => string.Concat(Enumerable.Repeat(text, times));
    }

    [Theory]
    [InlineData(1023)]
    [InlineData(16 * 1024 - 1)]
    public async Task A_character_across_a_chunk_boundary_stays_whole(int padding)
    {
        var line = new string('a', padding) + "界" + new string('b', padding);
        var path = Write("a.txt", line);

        Assert.Equal(line, await Server.CallAsync("read_text_file", new { path, head = 1 }));
        Assert.Equal(line, await Server.CallAsync("read_text_file", new { path, tail = 1 }));
    }

    [Fact]
    public async Task Head_and_tail_read_only_the_ends_of_a_file_of_a_terabyte()
    {
        var path = Write("sparse.log", "one\ntwo\n");
        using (var file = File.OpenHandle(path, access: FileAccess.Write))
        {
            RandomAccess.Write(file, "\nnine\nten\n"u8, 1L << 40);
        }

        Assert.Equal("one\ntwo", await Server.CallAsync("read_text_file", new { path, head = 2 }));
        Assert.Equal("nine\nten", await Server.CallAsync("read_text_file", new { path, tail = 2 }));
        File.Delete(path);
    }

    [Theory]
    [InlineData("", "", "")]
    [InlineData("\n", "", "")]
    [InlineData("a\n\n", "a", "")]
    [InlineData("a\rb\r", "a", "b")]
    [InlineData("log\n1%\r2%", "log", "1%\r2%")]
    public async Task Files_with_few_or_odd_lines_have_a_first_and_a_last(string text, string first, string last)
    {
        var path = Write("a.txt", text);

        Assert.Equal(first, await Server.CallAsync("read_text_file", new { path, head = 1 }));
        Assert.Equal(last, await Server.CallAsync("read_text_file", new { path, tail = 1 }));
    }

    [Theory]
    [InlineData("gbk", "世界")]
    [InlineData("windows-1252", "café €")]
    public async Task A_legacy_encoding_is_refused_until_it_is_named(string encoding, string word)
    {
        var path = Write("a.txt", CodePagesEncodingProvider.Instance.GetEncoding(encoding)!.GetBytes($"plain\n{word}\n"));

        Assert.StartsWith(
            $"{path}:2: The file is not UTF-8 text. Name its encoding", await Server.ErrorAsync("read_text_file", new { path }));
        Assert.Equal($"plain\n{word}\n", await Server.CallAsync("read_text_file", new { path, encoding }));
        Assert.Equal(word, await Server.CallAsync("read_text_file", new { path, encoding, tail = 1 }));
        Assert.Contains("not a known encoding", await Server.ErrorAsync("read_text_file", new { path, encoding = "klingon" }));
    }

    [Fact]
    public async Task A_file_of_no_known_type_is_a_legal_resource_block()
    {
        var block = (await Server.Mcp.CallAsync("read_media_file", new { path = Write("x #1.bin", [0, 1, 255]) }))["content"]![0]!;

        Assert.Equal("resource", (string?)block["type"]);
        Assert.Equal("AAH/", (string?)block["resource"]!["blob"]);
        Assert.Equal($"file://{Here}/x%20%231.bin", (string?)block["resource"]!["uri"]);
    }

    [Fact]
    public async Task What_is_not_a_file_is_refused_without_waiting_on_it()
    {
        await PipeAsync("pipe");

        Assert.StartsWith("EINVAL", await Server.ErrorAsync("read_text_file", new { path = At("pipe") }));
        Assert.StartsWith("EINVAL", await Server.ErrorAsync("write_file", new { path = At("pipe"), content = "" }));
        Assert.StartsWith("EISDIR", await Server.ErrorAsync("read_text_file", new { path = Here }));
    }

    [Fact]
    public async Task One_missing_file_does_not_stop_the_others()
    {
        var text = await Server.CallAsync("read_multiple_files", new { paths = new[] { $"{Name}/gone", Write("a", "A") } });

        Assert.Equal($"{At("gone")}: Error - ENOENT: no such file or directory, open '{At("gone")}'\n---\n{At("a")}:\nA\n", text);
    }
}

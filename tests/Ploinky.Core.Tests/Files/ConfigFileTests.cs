using System.Text;
using System.Text.Json.Nodes;
using CsCheck;
using Ploinky.Core.Configuration;
using Ploinky.Core.Files;

namespace Ploinky.Core.Tests.Files;

public sealed class ConfigFileTests : IDisposable
{
    private const string AsTyped = "{\r\n  // a comment\r\n  \"name\": \"Zoë\", /* another */\r\n  \"list\": [1, 2,],\r\n}\r\n";

    private readonly TestWorkspace _workspace = new();

    [Theory]
    [InlineData("utf-8", false)]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16BE", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-32", true)]
    public void A_file_as_people_save_it_reads_as_a_clean_one(string name, bool marked)
    {
        var encoding = Encoding.GetEncoding(name);
        var root = Read([.. marked ? encoding.GetPreamble() : [], .. encoding.GetBytes(AsTyped)]);

        Assert.True(JsonNode.DeepEquals(JsonNode.Parse("""{"name":"Zoë","list":[1,2]}"""), root.ToJson()));
        Assert.Equal(4, root.Required("list").Line);
    }

    [Fact]
    public void A_legacy_code_page_is_refused_at_its_line()
    {
        var error = Assert.Throws<InputException>(() => Read(Encoding.Latin1.GetBytes(AsTyped)));
        Assert.Equal(3, error.Line);
        Assert.Contains("Save the file as UTF-8", error.Message);
    }

    [Theory]
    [InlineData("", 1)]
    [InlineData("{\n\"a\": 1\n\"b\": 2}", 3)]
    [InlineData("{}\n{}", 2)]
    [InlineData("{\n\"a\": \"\\ud800\"}", 2)]
    public void Broken_json_names_its_file_and_line(string text, int line) =>
        Assert.StartsWith($"f.json:{line}: ", Assert.Throws<InputException>(() => ConfigFile.Parse(text, "f.json")).Message);

    [Fact]
    public void A_long_key_is_not_copied_for_each_value_below_it()
    {
        var key = new string('k', 10_000);
        var json = $"{{\"a\":{{\"{key}\":[{string.Concat(Enumerable.Repeat("0,", 5_000))}]}}}}";

        Assert.InRange(Fuzzer.BytesAllocatedBy(() => ConfigFile.Parse(json, "f")), 0, 5_000 * 1_000);
        Assert.Equal($"a.{key}[7]", ConfigFile.Parse(json, "f")["a"]![key]!.Items[7].Path);
    }

    [Fact]
    public void By_default_a_file_may_have_exactly_a_mebibyte()
    {
        ConfigNode Read(int bytes) => ConfigFile.Read(_workspace.Write("f.json", "[1]".PadRight(bytes)), Limit.ConfigFile);

        Assert.Single(Read(1 << 20).Items);
        Assert.Contains("1,048,576 bytes", Assert.Throws<InputException>(() => Read((1 << 20) + 1)).Message);
    }

    [Fact]
    public void A_file_over_the_limit_names_the_setting()
    {
        var path = _workspace.Write("big.json", "[1,2,3]");
        Assert.Equal(3, ConfigFile.Read(path, Limit.ConfigFile with { Value = 7 }).Items.Count);
        var error = Assert.Throws<InputException>(() => ConfigFile.Read(path, Limit.ConfigFile with { Value = 6 }));
        Assert.Contains("PLOINKY_MAX_CONFIG_BYTES", error.Message);
    }

    [Fact]
    public void Any_bytes_give_a_value_or_an_error_that_names_the_file() =>
        Gen.OneOf(Gen.Byte, Gen.OneOf(Encoding.ASCII.GetBytes("{}[]\",:/*\\u0 \n"))).Array[0, 30].Check(2000, bytes =>
        {
            var error = Record.Exception(() => ConfigFile.Parse(TextFile.Decode(bytes, "f").Normalized(), "f"));
            Assert.True(error is null or InputException { File: "f", Line: > 0 }, error?.ToString());
        });

    public void Dispose() => _workspace.Dispose();

    private ConfigNode Read(byte[] bytes)
    {
        File.WriteAllBytes(_workspace.PathOf("f.json"), bytes);
        return ConfigFile.Read(_workspace.PathOf("f.json"), Limit.ConfigFile);
    }
}

using System.Text.Json.Nodes;
using CsCheck;
using Ploinky.Core.Files;
using Ploinky.Servers.Clients;

namespace Ploinky.Workloads.Tests.Clients;

public sealed class ConfigEditorTests
{
    private static readonly JsonEditor Json = new("f.json", "servers");
    private static readonly TomlEditor Toml = new("f.toml", "servers");

    private static readonly Gen<string> Gap = Gen.OneOf("", " ", "\n  ", "\r\n\t", " /* a, } */ ", " // é, }\n");

    private static readonly Gen<string> JsonFile = Gen.Select(Gap.Array[12], Gen.Int[0, 2], Gen.Bool, (gaps, count, trailingComma) =>
    {
        var members = Enumerable.Range(0, count).Select(n => $"{gaps[3 * n]}\"m{n}\":{gaps[(3 * n) + 1]}{{}}{gaps[(3 * n) + 2]}");
        var inside = string.Join(',', members) + (trailingComma && count > 0 ? "," : "");
        return $"{gaps[6]}{{{gaps[7]}\"other\":[1],{gaps[8]}\"servers\":{gaps[9]}{{{inside}{gaps[10]} }}{gaps[11]}}}";
    });

    private static JsonObject Entry => new() { ["url"] = "http://127.0.0.1:1/mcp" };

    [Fact]
    public void Adding_to_json_and_removing_again_changes_no_character() => JsonFile.Check(2000, text =>
    {
        var added = Json.Add(text, "new", Entry);
        var expected = Parse(text);
        expected["servers"]!["new"] = Entry;

        Assert.True(JsonNode.DeepEquals(expected, Parse(added)), added);
        Assert.Equal(text, Json.Remove(added, "new"));
    });

    [Fact]
    public void Removing_any_json_member_keeps_the_others_and_the_comments_around_it() =>
        Gen.Select(JsonFile, Gen.OneOf("m0", "m1")).Check(2000, sample =>
        {
            var (text, name) = sample;
            var removed = Json.Remove(text, name);
            var expected = Parse(text);
            expected["servers"]!.AsObject().Remove(name);

            Assert.True(JsonNode.DeepEquals(expected, Parse(removed)), removed);
            Assert.InRange(text.Count('é') - removed.Count('é'), 0, 1);
        });

    [Theory]
    [InlineData("")]
    [InlineData("{}")]
    [InlineData("{ \"servers\": null }")]
    public void A_json_file_without_the_section_gets_it(string text) =>
        Assert.Equal($"{{\"servers\":{{\"a\":{Entry.ToJsonString()}}}}}", Parse(Json.Add(text, "a", Entry)).ToJsonString());

    [Theory]
    [InlineData("")]
    [InlineData("# notes\nmodel = 'x' # why")]
    [InlineData("a = 1\r\n\r\n[servers.mine]\r\nurl = 'u' # é\r\n")]
    [InlineData("text = '''\n[servers.\"a.b\"]\n'''\n")]
    public void Adding_to_toml_and_removing_again_changes_no_character(string text)
    {
        Assert.False(Toml.Has(text, "a.b"));
        var added = Toml.Add(text, "a.b", Entry);
        Assert.True(Toml.Has(added, "a.b"));
        Assert.Equal(text, Toml.Remove(added, "a.b"));
    }

    [Fact]
    public void Removing_a_toml_table_keeps_the_comment_of_the_next() => Assert.Equal(
        "a = 1\n\n# mine\n[mine]\n",
        Toml.Remove("a = 1\n\n[servers.x]\nurl = 'u'\n[servers.x.env]\nA = '1'\n\n# mine\n[mine]\n", "x"));

    [Fact]
    public void A_broken_file_is_refused_at_its_line()
    {
        Assert.Equal(2, Assert.Throws<InputException>(() => Json.Add("{\n,", "a", Entry)).Line);
        Assert.Equal(2, Assert.Throws<InputException>(() => Toml.Add("a = 1\nb = = 2\n", "a", Entry)).Line);
    }

    private static JsonNode Parse(string text) => ConfigFile.Parse(text, "f").ToJson()!;
}

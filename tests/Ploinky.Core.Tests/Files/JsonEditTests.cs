using System.Text.Json.Nodes;
using CsCheck;
using Ploinky.Core.Files;

namespace Ploinky.Core.Tests.Files;

public sealed class JsonEditTests
{
    [Fact]
    public void A_new_member_goes_last_and_comments_stay_where_they_were() => Assert.Equal(
        "{\r\n\t\"a\": 1, // about a\r\n\t\"b\": { \"c\": \"é\" }\r\n}\r\n",
        JsonEdit.Set("{\r\n\t\"a\": 1 // about a\r\n}\r\n", ["b", "c"], "é"));

    [Fact]
    public void However_a_file_is_laid_out_only_the_one_value_changes()
    {
        var gap = Gen.OneOf("", " ", "\n", "\r\n  ", "/* , } */", "// , \"\n");
        var member = Gen.Select(gap, Gen.OneOf("a", "b", "é"), Gen.OneOf("1", "null", "\"}\"", "{}", "{\"c\":[2],}"), gap)
            .Select((before, name, value, after) => $"{before}\"{name}\": {value}{after}");
        var file = Gen.Select(member.Array[0, 3], Gen.Bool, gap)
            .Select((members, comma, end) => $"{{{string.Join(',', members)}{(comma && members.Length > 0 ? "," : "")}{end}}}");
        file.Check(500, text =>
        {
            var expected = ConfigFile.Parse(text, "f").ToJson()!;
            (expected["b"] as JsonObject ?? (expected["b"] = new JsonObject()))["c"] = 3;
            var edited = JsonEdit.Set(text, ["b", "c"], 3);
            Assert.True(JsonNode.DeepEquals(expected, ConfigFile.Parse(edited, "f").ToJson()), edited);
            Assert.Equal(text.Count('/'), edited.Count('/'));
        });
    }
}

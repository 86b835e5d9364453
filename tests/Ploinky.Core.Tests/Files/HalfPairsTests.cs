using System.Text;
using System.Text.Json;
using CsCheck;
using Ploinky.Core.Files;

namespace Ploinky.Core.Tests.Files;

public sealed class HalfPairsTests
{
    [Fact]
    public void They_are_found_in_exactly_the_strings_that_cannot_be_decoded() =>
        Gen.OneOf(@"\ud83d", @"\uDE00", @"\u0041", @"\\", @"\n", "ud800", "😀").Array[0, 5].Select(string.Concat).Check(1000, written =>
            Assert.Equal(
                Record.Exception(() => JsonElement.Parse($"\"{written}\"").GetString()) is not null,
                HalfPairs.AreIn(Encoding.UTF8.GetBytes(written))));
}

using System.Text;
using Ploinky.Core.Configuration;
using Ploinky.Core.Files;
using Ploinky.Core.Variables;

namespace Ploinky.Core.Tests.Variables;

public sealed class VariableFuzzTests : IDisposable
{
    private static readonly string[] Examples =
    [
        "# keys\r\nA=secret\r\nALIAS=$A # why\r\n\r\nRAW= \"a=b\" \r\nexport B=$ALIAS\r\n",
        "A = plain # why\nexport B=\"quoted \\\" # value\\n\" # why\nC='single'\nD=\n",
        "KEY=\"first\nsecond==\"\nnot a variable\n",
    ];

    private static readonly string[] Tokens =
        ["=", "#", " #", "$", "\"…\"", "'…'", "\\\"", "export ", "\nV№=1", "\nV№=\"", "\nA=$B\n", "\nB=$A\n", "QUJD", "a ", "\n#"];

    private readonly TestWorkspace _workspace = new();

    [Fact]
    public void A_damaged_secrets_file_is_refused_with_its_line_or_reads_the_same_when_written_out() =>
        new Fuzzer(Examples, Tokens, CheckSecrets).Run(inputs: 5_000);

    [Fact]
    public void A_damaged_env_file_gives_values_that_read_the_same_when_quoted() =>
        new Fuzzer(Examples, Tokens, CheckDotEnv).Run(inputs: 1_000);

    [Fact]
    public void A_long_run_of_spaces_in_an_env_value_is_kept()
    {
        var value = $"a{new string(' ', 500_000)}b";
        Assert.Equal(value, DotEnv($"A={value}").Raw("A"));
    }

    [Fact]
    public void A_long_chain_of_aliases_is_followed_from_each_of_its_names()
    {
        var links = string.Concat(Enumerable.Range(0, 50_000).Select(n => $"V{n}=$V{n + 1}\n"));
        var file = VariableFile.ParseSecrets($"{links}V50000=end", "s");
        Assert.All(file.Names, name => Assert.Equal("end", file.Resolve(name)));
    }

    [Theory]
    [InlineData("A=\"one\r\nB=two\" # why\r\nC=3", "A=one\nB=two|C=3")]
    [InlineData("A='one\n\n# two'\nC=3", "A=one\n\n# two|C=3")]
    [InlineData("A=\"open\nB=\"two\"", "A=\"open|B=two")]
    [InlineData("A=\"a\" b # why\nB= # why\nC=#c", "A=\"a\" b|B=|C=#c")]
    public void A_quoted_env_value_may_span_lines(string text, string expected)
    {
        var file = DotEnv(text);
        Assert.Equal(expected, string.Join('|', file.Names.Select(name => $"{name}={file.Raw(name)}")));
    }

    public void Dispose() => _workspace.Dispose();

    private static void CheckSecrets(string text)
    {
        text = new TextFile(text, Encoding.UTF8).Normalized();
        try
        {
            var file = VariableFile.ParseSecrets(text, "s");
            var lines = file.Names.Select(name => $"export {name}={file.Raw(name)}\n");
            var again = VariableFile.ParseSecrets($"#\n{string.Concat(lines)}", "s");
            Assert.Equal(file.Names.Select(name => (name, file.Resolve(name))), again.Names.Select(name => (name, again.Resolve(name))));
        }
        catch (InputException e)
        {
            Assert.InRange(e.Line ?? 0, 1, text.Count('\n') + 1);
        }
    }

    private void CheckDotEnv(string text)
    {
        try
        {
            var file = DotEnv(text);
            var names = file.Names.Where(name => !file.Raw(name)!.Contains('\'')).ToList();
            var again = DotEnv(string.Concat(names.Select(name => $"export {name}='{file.Raw(name)}'\n")));
            Assert.Equal(names.Select(name => (name, file.Raw(name))), again.Names.Select(name => (name, again.Raw(name))));
        }
        catch (InputException e)
        {
            Assert.Matches("not valid UTF-16|over the limit", e.Message);
        }
    }

    private VariableFile DotEnv(string text)
    {
        File.WriteAllBytes(_workspace.Layout.DotEnvFile, Encoding.UTF8.GetBytes(text));
        return VariableFile.ReadDotEnv(_workspace.Layout.DotEnvFile, Limit.ConfigFile);
    }
}

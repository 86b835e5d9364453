using CsCheck;
using Ploinky.Core.Processes;

namespace Ploinky.Core.Tests.Processes;

public sealed class ShellTests
{
    [Fact]
    public void Quoted_words_split_back_into_themselves() =>
        Gen.String[Gen.Char["ab '\"\\$`\n"], 0, 6].Array[0, 4]
            .Check(1000, words => Assert.Equal(words, Shell.Split(string.Join(' ', words.Select(Shell.Quote)))));

    [Theory]
    [InlineData("printf %s /code/x")]
    [InlineData("printf %s '/code/x'")]
    [InlineData("printf %s \"/code/x\"")]
    public async Task A_host_folder_stays_one_word_whatever_its_name_and_quotes(string script)
    {
        const string Folder = "/it's a \"$(folder)\" `x`";
        var translated = new ContainerPaths(new Dictionary<string, string> { ["/code"] = Folder }).ShellToHost(script);
        Assert.Equal($"{Folder}/x", await TestProcess.RunAsync("sh", ["-c", translated]));
    }

    [Fact]
    public void Only_the_folder_itself_is_translated() => Assert.Equal(
        "cat /codes /my/code '/host'/a",
        new ContainerPaths(new Dictionary<string, string> { ["/code"] = "/host" }).ShellToHost("cat /codes /my/code /code/a"));
}

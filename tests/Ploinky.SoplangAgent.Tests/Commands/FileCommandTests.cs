namespace Ploinky.SoplangAgent.Tests.Commands;

public sealed class FileCommandTests(Agent agent) : SharedAgentTests(agent)
{
    [Theory]
    [InlineData("plain.txt", "a\nb")]
    [InlineData("spec.md#Goals", "Win.\n\n```\n# not a heading\n```\n### Detail\nMore.")]
    [InlineData("spec.md#next-steps", "Rest.")]
    public async Task Load_reads_a_file_or_a_section_and_looks_in_specs_first(string name, string expected)
    {
        Files.Write("plain.txt", "\uFEFFa\r\nb");
        Files.Write("spec.md", "shadowed");
        Files.Write(".specs/spec.md", "# Spec\n## Goals\nWin.\n\n```\n# not a heading\n```\n### Detail\nMore.\n\nNext steps\n---\nRest.\n");

        Assert.Equal(expected, await Client.RunAsync($"@r load {name}"));
    }

    [Fact]
    public async Task Store_writes_its_words_and_gives_the_full_path()
    {
        Assert.Equal(Files.PathOf("out/é.txt"), await Client.RunAsync("@r store out/é.txt a [ math 1 + 1 ]"));
        Assert.Equal("a 2", File.ReadAllText(Files.PathOf("out/é.txt")));
    }

    [Theory]
    [InlineData("../ws2/secret", "outside")]
    [InlineData("door/secret", "outside")]
    [InlineData(".ploinky/.secrets", "private")]
    [InlineData(".ploinky/state/soplang.db", "private")]
    [InlineData("alias", "private")]
    [InlineData(".specs/../.env", "private")]
    [InlineData("nested/.ploinky/.secrets", "private")]
    public async Task Neither_reaches_outside_the_workspace_or_its_secrets(string path, string cause)
    {
        string[] secrets = ["../ws2/secret", ".ploinky/.secrets", ".env", "nested/.ploinky/.secrets"];
        Array.ForEach(secrets, secret => Files.Write(secret, "secret"));
        Directory.CreateDirectory(Files.PathOf(".specs"));
        Directory.CreateSymbolicLink(Files.PathOf("door"), Files.PathOf("../ws2"));
        File.CreateSymbolicLink(Files.PathOf("alias"), Files.Layout.SecretsFile);

        foreach (var code in new[] { $"load {path}", $"store {path} x", $"load {Files.PathOf(path)}", $"@f new Folder {path}\nf.newer" })
        {
            Assert.Contains(cause, await Client.FailAsync("Workspace.runCode", code));
        }

        Assert.All(secrets, secret => Assert.Equal("secret", File.ReadAllText(Files.PathOf(secret))));
    }

    [Theory]
    [InlineData("store .git/hooks/pre-commit x", "belongs to Git")]
    [InlineData("store .ploinky/repos/r/a/manifest.json x", "belongs to Git or Ploinky")]
    [InlineData("load missing.txt", "missing.txt: The file does not exist")]
    public async Task A_refusal_names_its_cause(string code, string cause) =>
        Assert.Contains(cause, await Client.FailAsync("Workspace.runCode", code));

    [Fact]
    public async Task A_folder_beside_the_document_notices_a_new_file()
    {
        Files.Write("notes/a.md", SoplangClient.Document("@f new Folder src\n@r !f.newer $f"));
        Files.Write("notes/src/one.txt", "1");
        List<string?> seen = [];
        foreach (var file in new[] { "other.txt", "other2.txt", "notes/src/two.txt" })
        {
            Files.Write(file, "x");
            await Client.BuildFromMarkdownAsync();
            seen.Add(await Client.ValueAsync("a", "r"));
        }

        Assert.Equal(["true", "false", "true"], seen);
    }
}

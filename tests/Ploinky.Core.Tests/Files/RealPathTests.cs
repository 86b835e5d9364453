using CsCheck;
using Ploinky.Core.Files;

namespace Ploinky.Core.Tests.Files;

public sealed class RealPathTests
{
    [Fact]
    public void A_path_resolves_to_the_folder_that_the_kernel_reaches()
    {
        using var workspace = new TestWorkspace();
        foreach (var folder in (string[])["", "a", "a/b", "b", ".."])
        {
            workspace.Write($"{folder}/where", workspace.PathOf(folder).TrimEnd('/'));
        }

        File.CreateSymbolicLink(workspace.PathOf("deep"), "a/b");
        File.CreateSymbolicLink(workspace.PathOf("a/up"), "..");
        File.CreateSymbolicLink(workspace.PathOf("b/deep"), workspace.PathOf("deep"));
        var reached = 0;

        Gen.OneOf("a", "b", "deep", "up", "..", ".").Array[1, 4].Check(150, names =>
        {
            // .NET folds ".." before the kernel sees it, so the kernel's answer comes from cat.
            var path = Path.Join([workspace.Root, .. names]);
            var answer = TestProcess.RunAsync("sh", ["-c", "cat \"$0/where\" 2>/dev/null || true", path]).Result;
            if (answer != "")
            {
                reached++;
                Assert.Equal(answer, RealPath.Of(path));
            }
        });
        Assert.InRange(reached, 30, int.MaxValue);
    }

    [Fact]
    public void A_loop_of_links_is_an_error()
    {
        using var workspace = new TestWorkspace();
        File.CreateSymbolicLink(workspace.PathOf("loop"), "loop");
        Assert.Throws<IOException>(() => RealPath.Of(workspace.PathOf("loop/file")));
    }

    [Theory]
    [InlineData("/ws/a", "/ws", true)]
    [InlineData("/ws", "/ws", true)]
    [InlineData("/ws", "/", true)]
    [InlineData("/ws-other", "/ws", false)]
    public void A_sibling_with_a_longer_name_is_not_within(string path, string folder, bool within) =>
        Assert.Equal(within, RealPath.IsWithin(path, folder));
}

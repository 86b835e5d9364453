using System.Text;
using CsCheck;
using Ploinky.Core.Configuration;
using Ploinky.Core.Variables;

namespace Ploinky.Core.Tests.Variables;

public sealed class VariableStoreTests : IDisposable
{
    private readonly TestWorkspace _workspace = new();

    private VariableStore Store => new(_workspace.Layout, Limit.ConfigFile);

    [Fact]
    public void A_change_keeps_the_rest_of_the_file_as_it_was_saved_and_makes_it_private()
    {
        var path = _workspace.Write(".ploinky/.secrets", "");
        File.WriteAllText(path, "# keys\r\nA=1\r\n\r\nB= two \r\nA=again", Encoding.Unicode);
        Store.Set("A", "new");
        Store.Set("C", "$B");

        Assert.Equal(
            [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes("# keys\r\nA=new\r\n\r\nB= two \r\nC=$B\r\n")],
            File.ReadAllBytes(path));
        Assert.False(Store.IsExposed);
    }

    [Theory]
    [InlineData("B", "$A", "cycle: B -> A -> B")]
    [InlineData("B", "two\nC=lines", "must be one line")]
    [InlineData("#B", "x", "cannot be empty, start with '#'")]
    public void What_the_file_could_not_give_back_is_refused(string name, string value, string cause)
    {
        Store.Set("A", "$B");
        Assert.Contains(cause, Assert.ThrowsAny<PloinkyException>(() => Store.Set(name, value)).Message);
        Assert.Equal("A=$B\n", File.ReadAllText(_workspace.Layout.SecretsFile));
    }

    [Fact]
    public void Any_one_line_value_comes_back_as_it_was_set() => Gen.String[Gen.Char["a =#'\"\\\té"], 0, 8].Check(40, value =>
    {
        Store.Set("KEY", value);
        Assert.Equal(value, Store.Read().Raw("KEY"));
    });

    public void Dispose() => _workspace.Dispose();
}

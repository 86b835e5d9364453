using System.Collections;
using CsCheck;
using Ploinky.Core.Configuration;
using Ploinky.Core.Files;
using Ploinky.Core.Manifests;
using Ploinky.Core.Variables;

namespace Ploinky.Core.Tests.Variables;

public sealed class VariableTests : IDisposable
{
    private readonly TestWorkspace _workspace = new();

    public VariableTests()
    {
        _workspace.Write(".ploinky/.secrets", "# keys\r\nA=secret\r\nALIAS=$A\r\nRAW= \"a=b\" # kept\r\nX_API_KEY=key\r\n");
        _workspace.Write(".env", "A=dotenv\nB=dotenv\nexport C=\"quoted # value\" # comment\n");
    }

    [Theory]
    [InlineData(""" "env": ["A", "B", "C"] """, "A=secret|B=process|C=quoted # value")]
    [InlineData(""" "env": ["ALIAS", "RAW"] """, "ALIAS=secret|RAW= \"a=b\" # kept")]
    [InlineData(""" "env": ["A=default", "D=default"] """, "A=secret|D=default")]
    [InlineData(""" "env": { "D": 8080, "E": { "varName": "A" }, "F": { "default": "x" } } """, "D=8080|E=secret|F=x")]
    [InlineData(""" "env": [{ "name": "E", "varName": "A", "required": true }] """, "E=secret")]
    [InlineData(""" "env": ["A*"] """, "A=secret|ALIAS=secret")]
    [InlineData(""" "env": ["*"] """, "A=secret|ALIAS=secret|B=process|C=quoted # value|RAW= \"a=b\" # kept")]
    [InlineData(""" "env": ["A"], "expose": { "A": "literal", "E": "$ALIAS", "F": "$B" } """, "A=literal|E=secret|F=")]
    [InlineData(""" "profiles": { "default": { "env": ["UNSET", "PLOINKY_TOKEN", "PLOINKY_*"] } } """, "")]
    public void An_agent_gets_what_its_manifest_asks_for(string members, string expected) => Assert.Equal(expected, Resolve(members));

    [Theory]
    [InlineData(""" "env": { "UNSET": null } """)]
    [InlineData(""" "env": { "UNSET": { "required": true } } """)]
    public void A_required_variable_cannot_be_waived(string members) =>
        Assert.Contains("ploinky var UNSET", Assert.Throws<InputException>(() => Resolve(members, allowMissing: true)).Message);

    [Fact]
    public void A_bare_name_fails_the_start_unless_missing_variables_are_allowed()
    {
        Assert.Contains("--allow-missing-env", Assert.Throws<InputException>(() => Resolve(""" "env": ["UNSET"] """)).Message);
        Assert.Equal("", Resolve(""" "env": ["UNSET"] """, allowMissing: true));
    }

    [Fact]
    public void A_cycle_of_aliases_is_spelt_out() => Assert.Contains(
        "s:2: These aliases form a cycle: A -> B -> A",
        Assert.Throws<InputException>(() => VariableFile.ParseSecrets("A=$B\nB=$A", "s").Resolve("A")).Message);

    [Fact]
    public void A_broken_line_is_not_quoted_back()
    {
        var error = Assert.Throws<InputException>(() => VariableFile.ParseSecrets("A=1\nsk-12345", "s"));
        Assert.Equal(2, error.Line);
        Assert.DoesNotContain("sk-12345", error.Message);
    }

    [Fact]
    public void A_secret_is_exactly_what_follows_the_first_equals_sign() =>
        Gen.String[Gen.Char["ab =#'\"\\é\t"], 0, 12]
            .Check(1000, value => Assert.Equal(value, VariableFile.ParseSecrets($"N=old\nN={value}\n", "s").Resolve("N")));

    public void Dispose() => _workspace.Dispose();

    private string Resolve(string members, bool allowMissing = false)
    {
        var environment = new Hashtable { ["A"] = "process", ["B"] = "process", ["PATH"] = "/bin", ["PLOINKY_TOKEN"] = "admin" };
        var rules = ManifestReader.Read(ConfigFile.Parse($"{{{members}}}", "m.json")).Variables;
        var variables = new WorkspaceVariables(_workspace.Layout, Limit.ConfigFile, environment);
        return string.Join('|', variables.For(rules, "m.json", _ => false, allowMissing).Values.Select(pair => $"{pair.Key}={pair.Value}"));
    }
}

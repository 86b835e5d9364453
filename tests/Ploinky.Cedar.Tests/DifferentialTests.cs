using System.Text.Json;
using Ploinky.Cedar.Syntax;

namespace Ploinky.Cedar.Tests;

/// <summary>Against the Cedar project's own evaluator. Set <c>CsCheck_Iter</c> to try more cases.</summary>
public sealed class DifferentialTests
{
    private const string Refused = "refused";

    [Fact]
    public async Task Generated_and_damaged_policies_get_the_reference_verdict_with_the_same_reasons_and_errors()
    {
        var cases = Enumerable.Range(0, (int)Math.Max(6000, CsCheck.Check.Iter)).Select(Case).ToList();

        var verdicts = cases.Zip(await AskReferenceAsync(cases), (policies, theirs) => (policies, theirs, ours: Verdict(policies)))
            .ToList();

        var differences = verdicts.Where(verdict => !Agree(verdict.ours, verdict.theirs))
            .Select(verdict => $"{string.Join('\n', verdict.policies)}\n  ours: {verdict.ours}\n  theirs: {verdict.theirs}").ToList();
        Assert.True(
            differences.Count == 0, $"{differences.Count} differ:\n{string.Join('\n', differences.OrderBy(d => d.Length).Take(20))}");
        foreach (var kind in (string[])["allow by", "deny by []", "deny by [policy", "errors [policy", Refused])
        {
            Assert.True(verdicts.Count(verdict => verdict.theirs.Contains(kind)) > cases.Count / 50, $"Too few cases end in '{kind}'.");
        }
    }

    private static string[] Case(int seed)
    {
        var writer = new PolicyWriter((ulong)seed);
        return (seed % 3) switch
        {
            0 => [writer.Policy(), writer.Policy(), writer.Policy()],
            1 => [writer.OpenPolicy(), writer.OpenPolicy(), writer.OpenPolicy()],
            _ => [writer.DamagedPolicy().Replace("@id", "@name")],
        };
    }

    // An extension's wrong number of arguments fails in Cedar each time it is evaluated, and here at load.
    private static bool Agree(string ours, string theirs) =>
        ours == theirs || (ours.StartsWith(Refused, StringComparison.Ordinal)
            && (theirs.StartsWith(Refused, StringComparison.Ordinal) || ours.EndsWith(" argument.", StringComparison.Ordinal)));

    private static string Verdict(string[] texts)
    {
        try
        {
            var policies = Policy.Parse(string.Join('\n', texts), "p").ToList();
            var decision = new PolicySet(policies).Decide(World.Request);
            string Names(IEnumerable<Policy> some) => string.Join(',', some.Select(policy => $"policy{policies.IndexOf(policy)}"));
            return $"{(decision.IsAllowed ? "allow" : "deny")} by [{Names(decision.Reasons)}] "
                + $"errors [{Names(decision.Errors.Select(error => error.Policy))}]";
        }
        catch (CedarSyntaxException e)
        {
            return $"{Refused}: {e.Message}";
        }
    }

    private static async Task<string[]> AskReferenceAsync(List<string[]> cases)
    {
        Requires.NodePackage("@cedar-policy/cedar-wasm");
        var folder = Directory.CreateTempSubdirectory("ploinky-cedar-");
        try
        {
            var (input, output) = (Path.Join(folder.FullName, "in.json"), Path.Join(folder.FullName, "out.json"));
            await File.WriteAllTextAsync(
                input, $$"""{"entities":{{World.Entities}},"context":{{World.Context}},"cases":{{JsonSerializer.Serialize(cases)}}}""");
            await TestProcess.RunAsync("node", [Checkout.PathOf("tests/Ploinky.Cedar.Tests/reference.mjs"), input, output]);
            return JsonSerializer.Deserialize<string[]>(await File.ReadAllTextAsync(output))!;
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }
}

using CsCheck;

namespace Ploinky.Soplang.Tests.Graph;

public sealed class IncrementalProperties
{
    private const int Names = 6;

    private static readonly Gen<string> Name = Gen.Int[0, Names - 1].Select(i => $"v{i}");
    private static readonly Gen<string> Document = Gen.OneOf("a", "b");
    private static readonly Gen<string> Operand = Gen.OneOf(Name.Select(name => $"${name}"), Gen.Int[0, 2].Select(n => $"{n}"));
    private static readonly Gen<string> Unary = Gen.OneOf(":=", "?:=", "math 1 +", "m", "n", "f", "g", "createJsonArray", "nothing");

    private static readonly Gen<string> Command = Gen.Frequency(
        (4, Gen.Int[0, 2].Select(n => $":= {n}")),
        (1, Name.Select(name => $":= {name}")),
        (3, Gen.Select(Unary, Operand, (command, x) => $"{command} {x}")),
        (2, Gen.Select(Operand, Operand, (x, y) => $"math {x} * {y}")),
        (1, Gen.Select(Operand, Operand, Operand, (c, x, y) => $"if [ assert {c} > 0 ] then {x} else [ m {y} ]")),
        (2, Gen.Select(Document, Name, (document, name) => $"alias {document} {name}")),
        (1, Name.Select(name => $"alias ${name}")),
        (1, Name.Select(name => $":= ${name}.length")),
        (1, Operand.Select(x => $"s.getAt {x}")),
        (1, Operand.Select(x => $"mapped.getAt {x}")));

    private static readonly Gen<(string Name, string? Command)> Statement = Gen.Frequency<(string, string?)>(
        (12, Gen.Select(Name, Command, (name, command) => (name, (string?)command))),
        (1, Gen.OneOf<string>([.. Enumerable.Range(0, Names).Select(i => $"v{i}"), "m", "f", "g"]).Select(name => (name, (string?)null))),
        (1, Gen.OneOf("return $x", "return [ n $x ]", "@y math $x + $v0 ; return $y", "@y := $x")
            .Select(b => ("m", (string?)$"macro x ~v0 ; {b} ; end"))),
        (1, Gen.OneOf("return [ f $x ]", "return [ := $x $x ]").Select(body => ("n", (string?)$"macro x ; {body} ; end"))),
        (1, Gen.OneOf("return x + 1", "if (x == 1) throw 1", "(").Select(body => ("f", (string?)$"jsdef x ; {body} ; end"))),
        (1, Gen.OneOf("def 'return args'", "def 'return 2'", ":= 1").Select(command => ("g", (string?)command))));

    private static readonly Gen<Edit> Edits = Gen.Select(
        Document, Statement, Gen.Int[0, 9], (d, s, then) => new Edit(d, s.Name, s.Command, then));

    [Fact]
    public void An_incremental_build_equals_a_build_from_scratch() => Edits.Array[1, 25].Check(
        400,
        edits =>
        {
            var documents = new[] { "a", "b" }.ToDictionary(id => id, _ => Start());
            var live = Define(new Scratch(), documents).Build();
            foreach (var edit in edits)
            {
                documents[edit.Document][edit.Name] = edit.Command;
                Define(live, documents);
                switch (edit.Then)
                {
                    case 0:
                        live.Restart();
                        break;
                    case 1:
                        live.Workspace.Build(edit.Document);
                        break;
                    case 2:
                        live.Workspace.RemoveDocument(edit.Document);
                        Define(live.Build(), documents);
                        break;
                    case > 4:
                        Assert.Equal(Outcome(Define(new Scratch(), documents).Build()), Outcome(live.Build()));
                        break;
                }
            }

            Assert.Equal(Outcome(Define(new Scratch(), documents).Build()), Outcome(live.Build()));

            // One build settles: a second changes nothing.
            var before = Outcome(live);
            Assert.Equal(before, Outcome(live.Restart().Build()));
        });

    [Fact]
    public void Setting_a_constant_equals_defining_it_so() => Gen.Select(Edits.Array[1, 20], Gen.Int[0, 3]).Check(
        400,
        sample =>
        {
            var (edits, value) = sample;
            var documents = new[] { "a", "b" }.ToDictionary(id => id, _ => Start());
            Array.ForEach(edits, edit => documents[edit.Document][edit.Name] = edit.Command);
            documents["a"]["v0"] = ":= 1";
            var live = Define(new Scratch(), documents).Build().Set("a/v0", $"{value}").Build();

            documents["a"]["v0"] = $":= {value}";
            Assert.Equal(Outcome(Define(new Scratch(), documents).Build()), Outcome(live));
        });

    private static OrderedDictionary<string, string?> Start() =>
        new(Enumerable.Range(0, Names).Select(i => KeyValuePair.Create($"v{i}", (string?)$":= {i % 3}")))
        {
            ["m"] = "macro x ; return [ math $x + 1 ] ; end",
            ["s"] = "new Set v0 v1 v2",
            ["mapped"] = "s.map m",
        };

    private static Scratch Define(Scratch scratch, Dictionary<string, OrderedDictionary<string, string?>> documents)
    {
        foreach (var (id, statements) in documents)
        {
            scratch.Define(string.Join('\n', statements.Where(s => s.Value is not null).Select(s => $"@{s.Key} {s.Value}")), id);
        }

        return scratch;
    }

    private static List<string> Outcome(Scratch scratch) =>
    [
        $"failed: {scratch.Errors.Count > 0}",
        .. from variable in scratch.Workspace.Variables()
           where variable.VarName is ['v', _]
           orderby variable.Id
           select $"{variable.Id} = {scratch.Json(variable.Id)}, clear: {(variable.ErrorInfo is null, variable.WarningInfo is null)}",
    ];

    private sealed record Edit(string Document, string Name, string? Command, int Then);
}

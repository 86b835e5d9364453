using Ploinky.Soplang.Values;

namespace Ploinky.Soplang.Tests.JavaScript;

public sealed class SandboxTests
{
    private static readonly SoplangOptions Quick = Scratch.Limited("SOPLANG_MAX_SCRIPT_MS", "300");

    /// <summary>So that a busy machine does not reach the time limit before the one that is tested.</summary>
    private static readonly SoplangOptions Patient = Scratch.Limited("SOPLANG_MAX_SCRIPT_MS", "120000");

    [Theory]
    [InlineData(
        "return [typeof require, typeof process, typeof System, typeof importNamespace, typeof fetch].every(t => t == 'undefined')",
        "true")]
    [InlineData("await new Promise(done => setTimeout(done, 1)); return new Date(0)", "\"1970-01-01T00:00:00.000Z\"")]
    [InlineData("return {a: undefined, b: [undefined, NaN], c: null}", "{\"b\":[null,null],\"c\":null}")]
    [InlineData("return '😀'[0]", "\"\uFFFD\"")]
    [InlineData("return (await this.m(await this.note('a', 1))) + await this.math(1, '+', 2)", "\"< a 1 >3\"")]
    [InlineData("try { await this.bad() } catch (e) { return e.message }", "\"no\"")]
    [InlineData("return [...new Uint8Array([1, 2]).map(n => n * 2), '7'.padStart(3, '0'), 'ab'.repeat(2)]", "[2,4,\"007\",\"abab\"]")]
    [InlineData("return ('a'.repeat(1e5) + 'b').replace(/b/g, 'c'.repeat(1e4)).replaceAll('a', () => '').length", "10000")]
    [InlineData("return { get a() { return [1, , 2].join('-') }, f() {}, m: new Map([[1, 2]]) }", "{\"a\":\"1--2\",\"m\":{}}")]
    [InlineData("return this.late", "\"built\"")]
    public void A_function_computes(string body, string json)
    {
        const string Others = "@m macro x ; return [ := < $x > ] ; end ; @bad def 'throw Error(\"no\")' ; @late := [ := [ := built ] ]";

        Assert.Equal(json, Scratch.Of($"@r f ; @f jsdef ~m ~note ~math ~bad ~late\n{body}\nend ; {Others}").Json("r"));
    }

    [Theory]
    [InlineData("for (;;) { try { for (;;); } catch {} }", "SOPLANG_MAX_SCRIPT_MS")]
    [InlineData("for (;;) await 0", "SOPLANG_MAX_SCRIPT_")]
    [InlineData("await new Promise(done => setTimeout(done, 1e9))", "SOPLANG_MAX_SCRIPT_MS")]
    [InlineData("return { get x() { for (;;); } }", "SOPLANG_MAX_SCRIPT_MS")]
    [InlineData("return /(a+)+$/.test('a'.repeat(99) + '!')", "SOPLANG_MAX_SCRIPT_MS")]
    public void A_function_that_does_not_end_is_stopped(string body, string cause) => AssertStopped(body, cause, Quick);

    [Theory]
    [InlineData("let s = 'x'; for (;;) s += s", "SOPLANG_MAX_SCRIPT_BYTES")]
    [InlineData("return 'x'.repeat(4e8).length", "SOPLANG_MAX_SCRIPT_BYTES")]
    [InlineData("const kept = []; for (;;) kept.push({ n: [kept.length], text: 'x'.repeat(500) })", "SOPLANG_MAX_SCRIPT_BYTES")]
    [InlineData("return new Array(1e9).fill(0).length", "SOPLANG_MAX_SCRIPT_BYTES")]
    [InlineData("return new Uint8Array(1e9).length", "SOPLANG_MAX_SCRIPT_BYTES")]
    [InlineData(
        "for (const kept = [];; await new Promise(done => setTimeout(done))) kept.push('x'.repeat(1e7))", "SOPLANG_MAX_SCRIPT_BYTES")]
    [InlineData("const f = () => 1 + f(); f()", "call stack")]
    [InlineData("let a = []; for (let i = 0; i < 1e5; i++) a = [a]; return a", "")]
    [InlineData("let a = []; for (let i = 0; i < 3e4; i++) a = [a]; return String(a.flat(Infinity)) + a + b", "")]
    [InlineData("await new Promise(() => {})", "nothing will settle")]
    [InlineData("const a = {}; a.a = a; return a", "")]
    [InlineData("return eval('1')", "")]
    [InlineData("return 1 +", "not valid")]
    public void A_function_that_overreaches_fails_alone(string body, string cause) => AssertStopped(body, cause, Patient);

    [Theory]
    [InlineData("text.replaceAll('x', text)")]
    [InlineData("text.replace(/x/g, '$`')")]
    [InlineData("text.concat(...many)")]
    [InlineData("many.join()")]
    [InlineData("`${[many]}`")]
    [InlineData("Array(1e4).join(text)")]
    [InlineData("JSON.stringify({ many }).length")]
    [InlineData("many")]
    public void A_text_past_the_limit_is_refused_before_it_is_made(string expression)
    {
        var before = GC.GetAllocatedBytesForCurrentThread();

        AssertStopped($"const text = 'x'.repeat(1e4), many = Array(1e4).fill(text); return {expression}", "SCRIPT_BYTES", Patient);

        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 50_000_000);
    }

    [Theory]
    [InlineData("(", "1", ")")]
    [InlineData("-(", "1", ")")]
    [InlineData("1+", "1", "")]
    [InlineData("Math.", "x", "")]
    public void A_deep_expression_does_not_overflow_the_stack(string before, string middle, string after)
    {
        var expression = string.Concat(Enumerable.Repeat(before, 200_000)) + middle + string.Concat(Enumerable.Repeat(after, 200_000));

        Assert.Contains("Cannot compute", Scratch.Of($"@r math {expression}").Info("r").ErrorInfo);
    }

    [Theory]
    [InlineData("(Math.floor = () => 0, globalThis.secret = 0)")]
    [InlineData("Math.__defineGetter__('floor', Math.random)")]
    [InlineData("Math.floor++")]
    [InlineData("Math.floor = 1")]
    [InlineData("delete Math.floor")]
    [InlineData("0); Math.floor = () => 0; (0")]
    public void A_variable_pasted_into_math_leaves_no_trace(string text)
    {
        var scratch = Scratch.Of($"@f def 'return globalThis.secret ??= 7' ; @a f ; @t := \"{text}\" ; @x math $t await $a ; "
            + "@r math Math.floor( 2.5 ) await $x ; @s f await $x ; @seen math typeof secret await $a");

        Assert.Equal(("2", "7", "undefined"), (scratch.Text("r"), scratch.Text("s"), scratch.Text("seen")));
    }

    [Fact]
    public void A_function_made_from_a_variable_follows_it_but_shares_no_globals()
    {
        var scratch = Scratch.Of("@g def 'globalThis.secret = 1' ; @a g ; @code := return 1 ; @f def $code ; @r f await $a");

        Assert.Equal("undefined", scratch.Set("code", "return typeof secret").Build().Text("r"));
    }

    [Fact]
    public void Waiting_for_the_host_is_not_the_scripts_time()
    {
        var time = new ManualTime();
        var options = new SoplangOptions { Time = time, Commands = new Dictionary<string, HostCommand> { ["slow"] = _ => time.Hours++ } };

        Assert.Equal("1", Scratch.Of("@f jsdef ~slow ; await this.slow(); return this.slow() ; end ; @r f", options).Text("r"));
    }

    [Fact]
    public void Functions_get_copies_of_their_arguments()
    {
        var scratch = Scratch.Of("@list createJsonArray a ; @f def 'args[0].push(1)' ; f $list");

        Assert.Equal(new ArrayValue(["a"]), scratch.Workspace.GetValue(Scratch.Id("list")));
    }

    private static void AssertStopped(string body, string cause, SoplangOptions options)
    {
        var scratch = Scratch.Of($"@f jsdef\n{body}\nend ; @r f ; @other := built", options);

        Assert.Contains(cause, Assert.Single(scratch.Errors).Cause);
        Assert.Equal("built", scratch.Text("other"));
    }

    private sealed class ManualTime : TimeProvider
    {
        public int Hours { get; set; }

        public override long GetTimestamp() => Hours * 3600 * TimestampFrequency;
    }
}

using System.Text.RegularExpressions;
using CsCheck;

namespace Ploinky.Cedar.Tests;

/// <summary>Writes policies about <see cref="World"/>. Most are well typed, so that evaluation gets far.</summary>
internal sealed partial class PolicyWriter(ulong seed)
{
    // A capital letter between angle brackets stands for an expression of that type. Forms that hold none end the recursion.
    private static readonly Dictionary<char, string[]> Forms = new()
    {
        ['B'] =
        [
            "true", "false", "context.flag", "principal has age", "resource has owner.age", "context has nested.inner.n",
            "<B> && <B>", "<B> || <B>", "<B> || <B> && <B>", "!<B>", "!!<B>", "<N> < <N>", "<N> <= <N>", "<N> > <N>", "<N> >= <N>",
            "<N> == <N>", "<S> == <S>", "<E> != <E>", "<L> == <L>", "<R> == <R>", "<I> == <I>", "<D> == <D>", "<T> == <T>", "<U> == <U>",
            "<E> in <E>", "<E> in [<E>, <E>]", "<E> in <L>", "<E> is User", "<E> is App::Doc", "<E> is User in <E>", "<E> has age",
            "<R> has n", "<R> has \"a b\"", "<E> has owner.age", "<S> like <P>", "<S> like <P>", "<L>.contains(<N>)", "<L>.contains(<R>)",
            "<L>.containsAll(<L>)", "<L>.containsAny(<L>)", "<L>.isEmpty()", "<E>.hasTag(<S>)", "<I>.isIpv4()", "<I>.isIpv6()",
            "<I>.isLoopback()", "<I>.isMulticast()", "<I>.isInRange(<I>)", "<D>.lessThan(<D>)", "<D>.lessThanOrEqual(<D>)",
            "<D>.greaterThan(<D>)", "<D>.greaterThanOrEqual(<D>)", "<T> < <T>", "<T> >= <T>", "<U> <= <U>", "<U> > <U>",
        ],
        ['N'] =
        [
            "0", "1", "2", "-1", "007", "30", "9223372036854775807", "-9223372036854775808", "context.n", "principal.age",
            "<N> + <N>", "<N> - <N> - <N>", "<N> * <N>", "<N> + <N> * <N>", "-<N>", "--<N>", "<R>.n", "<R>[\"a b\"]", "<E>.age",
            "<U>.toDays()", "<U>.toHours()", "<U>.toMinutes()", "<U>.toSeconds()", "<U>.toMilliseconds()",
        ],
        ['S'] =
        [
            .. Quoted("", "", "a", "ab", "aab", "aba", "a*b", "*", @"\u{61}", @"\x61b", "é😀", @"\n\t\0\\\'\""", "a//b"),
            "context.text", "<E>.getTag(<S>)",
        ],
        ['P'] = Quoted("", "", "*", "**", "a", "a*", "*b", "a*b", "*a*a*", "ab*ba", @"a\*b", @"\*", @"\u{2a}", "*😀", @"\n*"),
        ['E'] =
        [
            "principal", "action", "resource", "User::\"a\"", "User::\"b\"", "User::\"none\"", "Group::\"a\"", "Group::\"b\"",
            "Group::\"c\"", "App::Doc::\"a\"", "Action::\"b\"", "resource.owner", "<E>.owner",
        ],
        ['L'] = ["[]", "[1, 2]", "[2, 1, 1]", "context.list", "principal.groups", "[<N>, <N>]", "[<R>, <L>]", "[<E>]", "[<D>, <I>]"],
        ['R'] = ["{}", "{n: 1}", "context", "context.nested.inner", "{n: <N>}", "{\"a b\": <N>, n: <N>}", "{n: <N>, list: <L>}"],
        ['I'] = Quoted(
            "ip", "127.0.0.1", "127.0.0.1/32", "127.1.0.0/8", "127.0.0.0/7", "10.0.0.1", "10.0.0.0/24", "10.0.0.9/24", "0.0.0.0/0",
            "224.0.0.1", "224.0.0.0/3", "::1", "::1/127", "::", "::/0", "ff02::1", "FF00::/8", "ff00::/7", "1:2:3:4:5:6:7:8",
            "1:2:3:4:5:6:7::",
            "1::2::3", "::ffff:1.2.3.4", "01.2.3.4", "1.2.3", "256.0.0.1", "1.2.3.4/33", "1.2.3.4/08", "::1%1", "12345::", ":1::"),
        ['D'] = Quoted(
            "decimal", "0.0", "-0.0", "1.5", "1.50", "01.5", "-1.5", "-0.0001", "922337203685477.5807", "-922337203685477.5808",
            "922337203685477.5808", "1.23456", "1", ".5", "+1.0"),
        ['T'] =
        [
            .. Quoted(
                "datetime", "1970-01-01", "1969-12-31T23:59:59.999Z", "2024-02-29", "2024-02-29T01:30:00+0130", "2024-02-28T23:00:00-0100",
                "0000-02-29", "9999-12-31T23:59:59.999-2359", "2023-02-29", "2024-01-01T24:00:00Z", "2024-01-01T00:00:60Z",
                "2024-01-01T00:00:00", "2024-01-01T00:00:00+2400"),
            "context.now", "<T>.offset(<U>)", "<T>.toDate()", "<T>.offset(<U>).toDate()",
        ],
        ['U'] =
        [
            .. Quoted(
                "duration", "0ms", "1d", "24h", "-1d", "90m", "1h30m", "-1d2h3m4s5ms", "-1ms", "9223372036854775807ms",
                "-9223372036854775808ms", "106751991168d", "1m1h", "", "-", "1"),
            "<T>.toTime()", "<T>.durationSince(<T>)", "<T>.toDate().durationSince(<T>)",
        ],
    };

    private static readonly string[] Strays =
    [
        "(", ")", "[", "]", "{", "}", ",", ";", ".", "::", ":", "!", "-", "=", "==", "<", "&&", "/", "if", "in", "is", "has",
        "like", "true",
        "when", "principal", "?principal", "x", "__cedar", "1", "9223372036854775808", "\"a\"", @"""\q""", @"""\*""", @"""\x80""",
        @"""\u{d800}""", "\"", "@id(\"x\")", "// c\n", "\u00a0", "\ufeff",
    ];

    private readonly PCG _random = new(stream: 1, seed);

    [GeneratedRegex("<([A-Z])>")]
    private static partial Regex Hole { get; }

    [GeneratedRegex("""("(?:[^"\\]|\\.)*"|\w+|::|[=!<>]=|&&|\|\||\S)""")]
    private static partial Regex Tokens { get; }

    public string Policy() =>
        $"{Pick("", "", "@note ", "@a(\"b\") @if(\"c\") ")}{Pick("permit", "permit", "forbid")}({Scope("principal", "User")}, "
        + $"action{Pick("", "", "", " == Action::\"a\"", " in Action::\"b\"", " in [Action::\"c\", Action::\"a\"]", " in []")}, "
        + $"{Scope("resource", "App::Doc")}){Condition()}{Pick("", "", Condition())};";

    /// <summary>One with no scope to stop it.</summary>
    public string OpenPolicy() => $"permit(principal, action, resource){Condition()};";

    /// <summary>A policy with one token dropped, added or replaced.</summary>
    public string DamagedPolicy()
    {
        var tokens = Tokens.Matches(Pick(Policy(), OpenPolicy())).Select(token => token.Value).ToList();
        var at = (int)_random.Next((uint)tokens.Count);
        tokens[at] = Pick("", Pick(Strays), $"{Pick(Strays)} {tokens[at]}");
        return string.Join(' ', tokens);
    }

    private static string[] Quoted(string function, params string[] texts) =>
        [.. texts.Select(text => function == "" ? $"\"{text}\"" : $"{function}(\"{text}\")")];

    private string Scope(string variable, string type) =>
        variable
        + Pick("", "", "", $" == {type}::\"a\"", " in Group::\"b\"", " in Group::\"c\"", " is User", $" is {type} in Group::\"a\"");

    private string Condition() => $" {Pick("when", "when", "unless")} {{ {Expression('B', (int)_random.Next(3) + 1)} }}";

    private string Expression(char type, int depth)
    {
        type = type != 'P' && _random.Next(40) == 0 ? "BNSELRIDTU"[(int)_random.Next(10)] : type;
        var form = type != 'P' && depth > 0 && _random.Next(15) == 0
            ? $"if <B> then <{type}> else <{type}>"
            : Pick([.. Forms[type].Where(form => depth > 0 || !Hole.IsMatch(form))]);
        return Hole.Replace(form, hole => Expression(hole.Groups[1].Value[0], depth - 1) is var inner
            && inner.Contains(' ') && _random.Next(20) > 0 ? $"({inner})" : inner);
    }

    private string Pick(params string[] choices) => choices[_random.Next((uint)choices.Length)];
}

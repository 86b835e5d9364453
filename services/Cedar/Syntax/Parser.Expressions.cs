using System.Globalization;
using Ploinky.Cedar.Evaluation;
using Ploinky.Cedar.Values;
using Ploinky.Core.Names;

namespace Ploinky.Cedar.Syntax;

// Expressions, from the loosest binding to the tightest.
internal sealed partial class Parser
{
    /// <summary>Keeps parsing and evaluation, which both recurse, well within any thread's stack.</summary>
    private const int MostLevels = 100;
    private const int MostSigns = 4;

    private int _level;

    private Expression ReadExpression()
    {
        var outer = Descend();
        var expression = Take("if") ? ReadConditional() : ReadJunction("||", () => ReadJunction("&&", ReadRelation));
        _level = outer;
        return expression;
    }

    private Conditional ReadConditional()
    {
        var condition = ReadExpression();
        Require("then");
        var then = ReadExpression();
        Require("else");
        return new(condition, then, ReadExpression());
    }

    private Expression ReadJunction(string symbol, Func<Expression> readOperand)
    {
        var outer = _level;
        List<Expression> operands = [];
        do
        {
            operands.Add(readOperand());
            _level = outer;
        }
        while (Take(symbol));
        return operands is [var only] ? only : new Junction(endsAt: symbol == "||", operands);
    }

    private Expression ReadRelation()
    {
        var left = ReadSum();
        if (Next.Text is "==" or "!=" or "<" or "<=" or ">" or ">=" or "in")
        {
            return Apply(_tokens[_next++].Text, left, ReadSum());
        }

        if (Take("is"))
        {
            var isOfType = Operations.Is(ReadType());
            return Take("in") && ReadSum() is var group
                ? Shared.Of(left, value => new Junction(endsAt: false, [new Unary("is", isOfType, value), Apply("in", value, group)]))
                : new Unary("is", isOfType, left);
        }

        return Take("has") ? ReadHas(left)
            : Take("like") ? new Unary("like", Operations.Like(Lexer.Unescape(source, Take(TokenKind.String, "a pattern"), true)), left)
            : left;
    }

    /// <summary><c>a has b.c</c> is <c>a has b &amp;&amp; a.b has c</c>.</summary>
    private Expression ReadHas(Expression owner)
    {
        if (Next.Kind == TokenKind.String)
        {
            return new Member(owner, ReadString(), isTest: true);
        }

        List<string> names = [];
        do
        {
            Descend();
            names.Add(ReadName());
        }
        while (Take("."));
        return names is [var only] ? new Member(owner, only, isTest: true) : Shared.Of(owner, value =>
        {
            List<Expression> tests = [];
            foreach (var name in names)
            {
                tests.Add(new Member(value, name, isTest: true));
                value = new Member(value, name, isTest: false);
            }

            return new Junction(endsAt: false, tests);
        });
    }

    private Expression ReadSum() => ReadArithmetic(["+", "-"], () => ReadArithmetic(["*"], ReadSigned));

    private Expression ReadArithmetic(string[] symbols, Func<Expression> readOperand)
    {
        var result = readOperand();
        while (symbols.Contains(Next.Text))
        {
            Descend();
            result = Apply(_tokens[_next++].Text, result, readOperand());
        }

        return result;
    }

    private Expression ReadSigned()
    {
        var (sign, count) = (Next.Text, 0);
        while (sign is "!" or "-" && count < MostSigns && Take(sign))
        {
            count++;
        }

        // The least number has no positive twin, so a minus is part of the literal that it stands before.
        var isNegative = sign == "-" && Next.Kind == TokenKind.Number && _tokens[_next + 1].Text is not ("." or "[");
        var result = isNegative ? ReadNumber("-") : ReadAccesses(ReadPrimary());
        for (var applied = isNegative ? 1 : 0; applied < count; applied++)
        {
            result = new Unary(sign, sign == "!" ? Operations.Not : Operations.Negate, result);
        }

        return result;
    }

    private Expression ReadAccesses(Expression owner)
    {
        while (Next.Text is "." or "[")
        {
            Descend();
            if (Take("["))
            {
                owner = new Member(owner, ReadString(), isTest: false);
                Require("]");
                continue;
            }

            var (word, name) = (_tokens[++_next], ReadName());
            owner = Take("(") ? MethodCall(word, owner, ReadList(")", ReadExpression)) : new Member(owner, name, isTest: false);
        }

        return owner;
    }

    private Expression MethodCall(Token name, Expression owner, List<Expression> given) =>
        (Operations.PlainMethods.GetValueOrDefault(name.Text), Operations.MethodsWithArgument.GetValueOrDefault(name.Text), given) switch
        {
            ({ } method, _, []) => new Unary(name.Text, method, owner),
            (_, { } method, [var argument]) => new Binary(name.Text, method, owner, argument),
            (null, null, _) => throw Unknown("method", name, [.. Operations.PlainMethods.Keys, .. Operations.MethodsWithArgument.Keys]),
            var (plain, _, _) => throw Error(name, $"'{name.Text}' takes {(plain is null ? "one" : "no")} argument."),
        };

    private Expression ReadPrimary()
    {
        if (Take("("))
        {
            var inner = ReadExpression();
            Require(")");
            return inner;
        }

        return Next.Kind switch
        {
            TokenKind.Number => ReadNumber(""),
            TokenKind.String => new Literal(CedarValue.Of(ReadString())),
            _ when Take("true") => new Literal(CedarValue.True),
            _ when Take("false") => new Literal(CedarValue.False),
            _ when Take("[") => ReadSet(ReadExpression),
            _ when Take("{") => ReadRecord(),
            TokenKind.Word when _tokens[_next + 1].Text == "::" => ReadTypedList() ?? new Literal(ReadUid()),
            TokenKind.Word => ReadWord(_tokens[_next++]),
            _ => throw Expected("a value"),
        };
    }

    private Expression ReadWord(Token word)
    {
        if (!Take("("))
        {
            return Variable.All.GetValueOrDefault(word.Text) ?? throw Unknown("variable", word, Variable.All.Keys);
        }

        var function = Operations.Functions.GetValueOrDefault(word.Text) ?? throw Unknown("function", word, Operations.Functions.Keys);
        return ReadList(")", ReadExpression) is [var argument]
            ? new Unary(word.Text, function, argument)
            : throw Error(word, $"'{word.Text}' takes one argument.");
    }

    private Expression ReadRecord()
    {
        HashSet<string> seen = [];
        var members = ReadList("}", () =>
        {
            var (start, name) = (Next, Next.Kind == TokenKind.String ? ReadString() : ReadName());
            Require(":");
            return seen.Add(name) ? (Name: name, Value: ReadExpression()) : throw Error(start, $"'{name}' is given twice.");
        });
        return Collection.Of(
            [.. members.Select(member => member.Value)],
            values => RecordValue.Of(members.Select(member => member.Name).Zip(values, KeyValuePair.Create)));
    }

    private Literal ReadNumber(string sign) =>
        _tokens[_next++] is var digits && long.TryParse(sign + digits.Text, CultureInfo.InvariantCulture, out var number)
            ? new(CedarValue.Of(number))
            : throw Error(digits, "This number does not fit in 64 bits.");

    private int Descend() => _level < MostLevels ? _level++ : throw Error(Next, $"This is nested more than {MostLevels} levels deep.");

    private CedarSyntaxException Unknown(string what, Token name, IEnumerable<string> known) =>
        Error(name, $"Cedar has no {what} '{name.Text}'.{NearNames.Hint(name.Text, known)}");
}

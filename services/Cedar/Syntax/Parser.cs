using Ploinky.Cedar.Evaluation;
using Ploinky.Cedar.Values;

namespace Ploinky.Cedar.Syntax;

/// <summary>Reads policies. A policy's scope and conditions become one expression.</summary>
internal sealed partial class Parser(string source, bool allowTypedLists)
{
    private static readonly string[] Reserved = ["true", "false", "if", "then", "else", "in", "is", "like", "has", "__cedar"];

    private readonly List<Token> _tokens = Lexer.Read(source);
    private int _next;

    private Token Next => _tokens[_next];

    public static EntityUid ParseUid(string text)
    {
        var parser = new Parser(text, allowTypedLists: false);
        var uid = parser.ReadUid();
        return parser.Next.Kind == TokenKind.End ? uid : throw parser.Expected("the end");
    }

    public List<Policy> ReadPolicies(string name)
    {
        List<Policy> policies = [];
        while (Next.Kind != TokenKind.End)
        {
            policies.Add(ReadPolicy(policies.Count == 0 ? name : $"{name}#{policies.Count + 1}"));
        }

        return policies;
    }

    private static Binary Apply(string symbol, Expression left, Expression right) => new(symbol, Operations.Operators[symbol], left, right);

    private Policy ReadPolicy(string name)
    {
        var id = ReadAnnotations().GetValueOrDefault("id") is [_, ..] given ? given : name;
        var effect = Take("permit") ? Effect.Permit : Take("forbid") ? Effect.Forbid : throw Expected("'permit' or 'forbid'");
        List<Expression> conditions = [];
        foreach (var (before, variable) in ((string, string)[])[("(", "principal"), (",", "action"), (",", "resource")])
        {
            Require(before);
            Require(variable);
            conditions.AddRange(ReadScope(Variable.All[variable], isAction: variable == "action"));
        }

        Take(",");
        Require(")");
        while (!Take(";"))
        {
            var isWanted = Take("when") || (Take("unless") ? false : throw Expected("'when', 'unless' or ';'"));
            Require("{");
            conditions.Add(isWanted ? ReadExpression() : new Unary("unless", Operations.Not, ReadExpression()));
            Require("}");
        }

        return new(id, effect, new Junction(endsAt: false, conditions));
    }

    private Dictionary<string, string> ReadAnnotations()
    {
        Dictionary<string, string> annotations = [];
        while (Take("@"))
        {
            var (key, value) = (Take(TokenKind.Word, "the annotation's name"), "");
            if (Take("("))
            {
                value = ReadString();
                Require(")");
            }

            if (!annotations.TryAdd(key.Text, value))
            {
                throw Error(key, $"@{key.Text} is given twice.");
            }
        }

        return annotations;
    }

    private List<Expression> ReadScope(Variable variable, bool isAction)
    {
        Literal ReadTarget() => Next is var start && ReadUid() is var uid && (!isAction || uid.Type.Split("::")[^1] == "Action")
            ? new(uid)
            : throw Error(start, $"An action is of the type Action, not {uid.Type}.");

        if (Take("=="))
        {
            return [Apply("==", variable, ReadTarget())];
        }

        List<Expression> conditions = !isAction && Take("is") ? [new Unary("is", Operations.Is(ReadType()), variable)] : [];
        if (Take("in"))
        {
            var groups = isAction && Take("[") ? ReadSet(ReadTarget) : ReadTypedList() ?? ReadTarget();
            conditions.Add(Apply("in", variable, groups));
        }

        return conditions;
    }

    /// <summary>Reads nothing unless a typed list comes next.</summary>
    private Expression? ReadTypedList()
    {
        var start = _next;
        if (allowTypedLists && ReadType() is var type && Take("::") && Take("["))
        {
            return ReadSet(() => new Literal(new EntityUid(type, ReadString())));
        }

        _next = start;
        return null;
    }

    private Expression ReadSet(Func<Expression> readItem) => Collection.Of([.. ReadList("]", readItem)], CedarValue.SetOf);

    private List<T> ReadList<T>(string closer, Func<T> readItem)
    {
        List<T> items = [];
        while (!Take(closer))
        {
            items.Add(readItem());
            if (Next.Text != closer && !Take(","))
            {
                throw Expected($"',' or '{closer}'");
            }
        }

        return items;
    }

    private EntityUid ReadUid()
    {
        var type = ReadType();
        return Take("::") ? new(type, ReadString()) : throw Expected("'::' and an id in quotes, as in Tool::\"echo\"");
    }

    private string ReadType()
    {
        List<string> names = [ReadName()];
        while (Next.Text == "::" && _tokens[_next + 1].Kind == TokenKind.Word)
        {
            _next++;
            names.Add(ReadName());
        }

        return string.Join("::", names);
    }

    private string ReadName() =>
        Reserved.Contains(Next.Text) ? throw Error(Next, $"'{Next.Text}' is a reserved word.") : Take(TokenKind.Word, "a name").Text;

    private string ReadString() => Lexer.Unescape(source, Take(TokenKind.String, "a string"), isPattern: false)[0];

    private Token Take(TokenKind kind, string what) => Next.Kind == kind ? _tokens[_next++] : throw Expected(what);

    private bool Take(string text)
    {
        var isNext = Next.Text == text;
        _next += isNext ? 1 : 0;
        return isNext;
    }

    private void Require(string text)
    {
        if (!Take(text))
        {
            throw Expected($"'{text}'");
        }
    }

    private CedarSyntaxException Expected(string what) =>
        Error(Next, $"Expected {what}, but {(Next.Kind == TokenKind.End ? "the text ends" : $"found '{Next.Text}'")}.");

    private CedarSyntaxException Error(Token token, string cause) => CedarSyntaxException.At(source, token.Position, cause);
}

using System.Text.Json;

namespace Ploinky.Workflows.Templates;

internal delegate void Block(Frame frame, Printer printer);

/// <summary>Turns text, actions, <c>if</c>, <c>with</c> and <c>range</c> into a function that prints them.</summary>
internal sealed class BlockParser(Queue<Piece> pieces, ExpressionParser expressions)
{
    private static readonly Block Nothing = (_, _) => { };

    /// <summary>Whether an action prints a value, and does not steer or declare.</summary>
    public static bool Prints(Queue<string> tokens) =>
        tokens.Take(2).ToArray() is not (["if" or "with" or "range" or "else" or "end", ..] or [_, ":="]);

    public Block ReadAll()
    {
        var all = ReadBlock(level: 0);
        return pieces.TryPeek(out var stray) ? throw new WorkflowException($"{stray.Text} belongs to no if, with or range.") : all;
    }

    /// <summary>Takes <c>$a :=</c> or <c>$a, $b :=</c> from the front.</summary>
    private static string[] TakeNames(Queue<string> tokens, int most)
    {
        string[] names = tokens.Take(4).ToArray() switch
        {
            [var only, ":=", ..] => [only],
            [var first, ",", var second, ":="] when most == 2 => [first, second],
            _ => [],
        };
        foreach (var name in names)
        {
            _ = name is ['$', _, ..] && !name.Contains('.') ? name : throw new WorkflowException($"\"{name}\" cannot name a variable.");
            tokens.Dequeue();
            tokens.Dequeue();
        }

        return names;
    }

    private static IEnumerable<(JsonElement Key, JsonElement Item)> Rounds(JsonElement value) => value.ValueKind switch
    {
        JsonValueKind.Array => value.Items().Select((item, index) => (Values.Of(index), item)),
        JsonValueKind.Object =>
            value.Members().OrderBy(one => one.Name, StringComparer.Ordinal).Select(one => (Values.Of(one.Name), one.Value)),
        _ => value.IsNothing() ? [] : throw new WorkflowException($"range needs a list or an object, not {value.Brief()}."),
    };

    /// <summary>Up to the next <c>else</c> or <c>end</c>, which it leaves.</summary>
    private Block ReadBlock(int level)
    {
        List<Block> parts = [];
        var visible = expressions.Visible;
        while (pieces.TryPeek(out var piece) && piece.Tokens?.FirstOrDefault() is not ("else" or "end"))
        {
            var (text, tokens) = pieces.Dequeue();
            parts.Add(tokens is null ? (_, printer) => printer.Literal(text) : ReadAction(tokens, level));
        }

        expressions.Visible = visible;
        return (frame, printer) => parts.ForEach(part => part(frame, printer));
    }

    private Block ReadAction(Queue<string> tokens, int level)
    {
        if (tokens.FirstOrDefault() is "if" or "with" or "range")
        {
            return level < ExpressionParser.MostLevels
                ? ReadControl(tokens, level + 1)
                : throw new WorkflowException("It is nested too deeply.");
        }

        var names = TakeNames(tokens, most: 1);
        var value = expressions.Read(tokens);
        if (names is [var name])
        {
            var slot = expressions.Declare(name);
            return (frame, _) => frame.Slots[slot] = value(frame);
        }

        return (frame, printer) => printer.Value(value(frame));
    }

    private Block ReadControl(Queue<string> tokens, int level)
    {
        var (keyword, visible) = (tokens.Dequeue(), expressions.Visible);
        var names = TakeNames(tokens, most: keyword == "range" ? 2 : 1);
        var subject = expressions.Read(tokens);
        int[] keySlots = names is [var keyName, _] ? [expressions.Declare(keyName)] : [];
        int[] itemSlots = [.. names.TakeLast(1).Concat(keyword == "if" ? [] : [ExpressionParser.Dot]).Select(expressions.Declare)];
        var body = ReadBlock(level);
        expressions.Visible = visible;
        var otherwise = ReadEnding(keyword, level);
        return (frame, printer) =>
        {
            var (value, hasRun) = (subject(frame), false);
            foreach (var (key, item) in keyword == "range" ? Rounds(value) : Functions.IsTrue(value) ? [(default, value)] : [])
            {
                frame.CountRound();
                Array.ForEach(keySlots, slot => frame.Slots[slot] = key);
                Array.ForEach(itemSlots, slot => frame.Slots[slot] = item);
                body(frame, printer);
                hasRun = true;
            }

            (hasRun ? Nothing : otherwise)(frame, printer);
        };
    }

    /// <summary>Takes the <c>end</c>, and gives what any <c>else</c> before it holds.</summary>
    private Block ReadEnding(string keyword, int level, bool mayHaveElse = true)
    {
        var (text, tokens) = pieces.TryDequeue(out var piece) ? piece : throw new WorkflowException($"{keyword} has no {{{{end}}}}.");
        switch (tokens!.ToArray())
        {
            case ["end"]:
                return Nothing;
            case ["else"] when mayHaveElse:
                var otherwise = ReadBlock(level);
                ReadEnding(keyword, level, mayHaveElse: false);
                return otherwise;
            case ["else", "if" or "with", ..] when mayHaveElse:
                tokens.Dequeue();
                return ReadAction(tokens, level);
            default:
                throw new WorkflowException($"{text} is not expected here.");
        }
    }
}

using System.Globalization;

namespace Ploinky.Cli.Terminal;

/// <summary>One line being typed, with readline's usual keys. It knows nothing of the terminal.</summary>
/// <param name="complete">What the last of these words could be.</param>
internal sealed class LineEditor(IReadOnlyList<string> history, Func<string[], List<string>> complete)
{
    private readonly List<string> _lines = [.. history, ""];
    private int _back;

    public string Text
    {
        get => _lines[^(_back + 1)];
        private set => _lines[^(_back + 1)] = value;
    }

    public int Cursor { get; private set; }

    private int Previous => StringInfo.ParseCombiningCharacters(Text[..Cursor]).LastOrDefault();

    private int Next => Cursor + StringInfo.GetNextTextElementLength(Text, Cursor);

    /// <returns>The choices to show, when a Tab has found several.</returns>
    public List<string> Press(ConsoleKeyInfo key)
    {
        switch (key.Key, key.KeyChar)
        {
            case (ConsoleKey.LeftArrow, _) or (_, '\x02'):
                Cursor = Previous;
                break;
            case (ConsoleKey.RightArrow, _) or (_, '\x06'):
                Cursor = Next;
                break;
            case (ConsoleKey.Home, _) or (_, '\x01'):
                Cursor = 0;
                break;
            case (ConsoleKey.End, _) or (_, '\x05'):
                Cursor = Text.Length;
                break;
            case (ConsoleKey.UpArrow, _) or (_, '\x10'):
                Recall(_back + 1);
                break;
            case (ConsoleKey.DownArrow, _) or (_, '\x0e'):
                Recall(_back - 1);
                break;
            case (ConsoleKey.Backspace, _):
                Replace(Previous, Cursor);
                break;
            case (ConsoleKey.Delete, _) or (_, '\x04'):
                Replace(Cursor, Next);
                break;
            case (_, '\x15'):
                Replace(0, Cursor);
                break;
            case (_, '\x0b'):
                Replace(Cursor, Text.Length);
                break;
            case (_, '\x17'):
                Replace(Text[..Cursor].TrimEnd().LastIndexOf(' ') + 1, Cursor);
                break;
            case (ConsoleKey.Tab, _):
                return Complete();
            case var (_, typed) when !char.IsControl(typed):
                Replace(Cursor, Cursor, $"{typed}");
                break;
        }

        return [];
    }

    private void Recall(int back)
    {
        _back = Math.Clamp(back, 0, _lines.Count - 1);
        Cursor = Text.Length;
    }

    private void Replace(int from, int to, string with = "") => (Text, Cursor) = (Text[..from] + with + Text[to..], from + with.Length);

    private List<string> Complete()
    {
        var start = Text[..Cursor].LastIndexOf(' ') + 1;
        var choices = complete([.. Text[..start].Split(' ', StringSplitOptions.RemoveEmptyEntries), Text[start..Cursor]]);
        if (choices is [var first, ..])
        {
            Replace(start, Cursor, choices.Count == 1
                ? first + " "
                : first[..choices.Min(choice => choice.AsSpan().CommonPrefixLength(first))]);
        }

        return choices.Count > 1 ? choices : [];
    }
}

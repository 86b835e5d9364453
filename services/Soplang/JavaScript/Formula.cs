using System.Globalization;
using System.Text;
using Ploinky.Soplang.Values;

namespace Ploinky.Soplang.JavaScript;

/// <summary>
/// An expression with its numbers taken out: <c>7 * 3</c> is <c>$0 * $1</c> with 7 and 3. Parsing costs far more than computing,
/// and a workspace has few shapes.
/// </summary>
internal sealed record Formula(string Shape, List<double> Numbers)
{
    public const char Placeholder = '$';

    private const int LongestShape = 1_000;

    /// <summary>Null if the words could be mistaken for placeholders, or are too many to be worth keeping.</summary>
    public static Formula? Of(IEnumerable<string> words)
    {
        var shape = new StringBuilder();
        List<double> numbers = [];
        foreach (var word in words)
        {
            // An escape can spell any name.
            if (word.AsSpan().ContainsAny(Placeholder, '\\') || shape.Length + word.Length > LongestShape)
            {
                return null;
            }

            // The sign stays, as it is an operator. So does a number in any other spelling, such as 007, which strict code refuses.
            var digits = word.StartsWith('-') ? word[1..] : word;
            if (digits is [>= '0' and <= '9', ..]
                && double.TryParse(digits, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
                && ((Value)number).ToString() == digits)
            {
                shape.Append(word, 0, word.Length - digits.Length).Append(Placeholder).Append(numbers.Count).Append(' ');
                numbers.Add(number);
            }
            else
            {
                shape.Append(word).Append(' ');
            }
        }

        return new Formula(shape.ToString(), numbers);
    }

    public string AsFunction() => $"({string.Join(", ", Numbers.Select((_, i) => $"{Placeholder}{i}"))}) => ({Shape}\n)";
}

namespace Ploinky.Soplang.Persistence;

/// <summary>Everything that a workspace counts. No number is given out twice, even across restarts.</summary>
internal sealed class Counters
{
    public const int CurrentVersion = 1;

    private const string Digits = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ";

    /// <summary>The format of all the workspace's records.</summary>
    public int Version { get; set; } = CurrentVersion;

    public long Keys { get; set; }

    public long Clock { get; set; }

    public long Expansions { get; set; }

    public long Rows { get; set; }

    public long Runs { get; set; }

    public long Chapters { get; set; }

    public long Paragraphs { get; set; }

    public long NextKey() => ++Keys;

    public string NextChapterId() => $"CHAPTER.{Base36(++Chapters)}";

    public string NextParagraphId() => $"PARAGRA.{Base36(++Paragraphs)}";

    private static string Base36(long number) =>
        (number < Digits.Length ? "" : Base36(number / Digits.Length)) + Digits[(int)(number % Digits.Length)];
}

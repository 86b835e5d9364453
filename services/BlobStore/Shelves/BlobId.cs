using System.Buffers;
using System.Diagnostics.CodeAnalysis;
using System.Security.Cryptography;

namespace Ploinky.BlobStore.Shelves;

internal static class BlobId
{
    public const string Form = "An id is 48 lower-case hexadecimal digits.";

    private const int Length = 48;

    private static readonly SearchValues<char> Digits = SearchValues.Create("0123456789abcdef");

    public static string New() => RandomNumberGenerator.GetHexString(Length, lowercase: true);

    public static bool IsValid([NotNullWhen(true)] string? text) => IsHex(text, Length);

    public static string Require(string text) =>
        IsValid(text) ? text : throw new Refusal(StatusCodes.Status400BadRequest, $"'{text}' is not a blob's id. {Form}");

    public static bool IsHex(string? text, int length) => text?.Length == length && !text.AsSpan().ContainsAnyExcept(Digits);
}

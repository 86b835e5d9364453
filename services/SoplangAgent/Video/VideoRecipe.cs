using System.ComponentModel;
using System.Text.RegularExpressions;
using Ploinky.Core;

namespace Ploinky.SoplangAgent.Video;

/// <summary>What to make a video of. The lists hold the ids of blobs that were posted to <c>/blobs/explorer</c>.</summary>
internal sealed partial record VideoRecipe(
    [property: Description("Shown first, in order.")] string[]? Images = null,
    [property: Description("Played in order from the start, until the picture ends.")] string[]? Audios = null,
    [property: Description("Played after the images, with their own sound.")] string[]? Videos = null,
    [property: Description("Seconds for each image.")] double Duration = 5,
    double Fps = 30,
    int Width = 1280,
    int Height = 720,
    [property: Description("The colour around a picture that does not fill the frame: a name, or #rrggbb.")] string Bg = "black")
{
    private const int MaxInputs = 100;

    /// <exception cref="PloinkyException">A value is out of its range.</exception>
    public VideoRecipe Checked()
    {
        string[] all = [.. Images ?? [], .. Videos ?? [], .. Audios ?? []];
        var fault = this switch
        {
            { Images: null or [], Videos: null or [] } => "A video needs at least one image or video.",
            _ when all.Length > MaxInputs => $"A video can be made of at most {MaxInputs} blobs.",
            _ when Array.FindIndex(all, id => !BlobId().IsMatch(id ?? "")) is >= 0 and var at => $"'{all[at]}' is not a blob's id.",
            { Duration: not (>= 0.1 and <= 3600) } => "'duration' must be from 0.1 to 3600 seconds.",
            { Fps: not (>= 1 and <= 120) } => "'fps' must be from 1 to 120.",
            { Width: < 16 or > 4096 } or { Height: < 16 or > 4096 } => "'width' and 'height' must be from 16 to 4096.",

            // It goes into ffmpeg's filter language, where anything else could be a filter of its own.
            _ when !Colour().IsMatch(Bg ?? "") => "'bg' must be a colour's name, or #rrggbb.",
            _ => null,
        };

        // H.264 takes only even sizes.
        return fault is null ? this with { Width = Width & ~1, Height = Height & ~1 } : throw new PloinkyException(fault);
    }

    [GeneratedRegex(@"\A[0-9a-f]{48}\z")]
    private static partial Regex BlobId();

    [GeneratedRegex(@"\A([a-zA-Z]{1,30}|#[0-9a-fA-F]{6})\z")]
    private static partial Regex Colour();
}

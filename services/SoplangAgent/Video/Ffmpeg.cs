using System.Diagnostics;
using System.Globalization;
using Ploinky.Core;
using Ploinky.Core.Processes;
using static System.FormattableString;

namespace Ploinky.SoplangAgent.Video;

/// <summary>Runs ffmpeg on a folder that holds each of a recipe's blobs under its id.</summary>
internal sealed class Ffmpeg(IConfiguration configuration)
{
    public const string Output = "video.mp4";

    private const string Setting = "SOPLANG_FFMPEG";
    private const string Sound = "aformat=sample_rates=48000:channel_layouts=stereo";

    /// <summary>Uploads are not trusted, and a playlist in place of a picture would make ffmpeg read other files or hosts.</summary>
    private static readonly string[] MediaOnly =
    [
        "-protocol_whitelist", "file",
        "-format_whitelist", "png_pipe,apng,jpeg_pipe,webp_pipe,bmp_pipe,tiff_pipe,gif,mov,matroska,avi,ogg,mp3,wav,flac,aac",
    ];

    /// <exception cref="PloinkyException">It is not installed.</exception>
    public string Program => Locate(configuration[Setting] is { Length: > 0 } path ? path : "ffmpeg")
        ?? throw new PloinkyException($"Rendering a video needs ffmpeg. Install it where soplangAgent runs, or set {Setting} to its path.");

    /// <summary>Returns the video's length in seconds.</summary>
    /// <param name="progress">Told the seconds that are done, and of how many.</param>
    public async Task<double> RenderAsync(
        VideoRecipe recipe, string folder, Action<double, double> progress, CancellationToken cancellation)
    {
        List<Scene> scenes = [.. (recipe.Images ?? []).Select(id => new Scene(id, recipe.Duration, IsStill: true, HasSound: false))];
        foreach (var id in recipe.Videos ?? [])
        {
            scenes.Add(await ProbeAsync(id, folder, cancellation));
        }

        var total = scenes.Sum(scene => scene.Seconds);
        var inputs = scenes.Select(scene => scene.File).Concat(recipe.Audios ?? []).SelectMany(id => MediaOnly.Concat(["-i", id]));
        string[] arguments =
        [
            "-nostdin", "-progress", "pipe:1", .. inputs, "-filter_complex", string.Join(';', Filters(recipe, scenes)),
            "-map", "[picture]", "-map", "[sound]", "-r", Invariant($"{recipe.Fps}"),
            "-c:v", "libx264", "-preset", "veryfast", "-c:a", "aac", "-movflags", "+faststart", Output,
        ];
        await RunAsync(Program, arguments, folder, cancellation: cancellation, onValue: (name, value) =>
        {
            if (name == "out_time_us" && long.TryParse(value, CultureInfo.InvariantCulture, out var done) && done > 0)
            {
                progress(Math.Min(done / 1e6, total), total);
            }
        });
        return total;
    }

    /// <summary>Each scene is fitted on the background, the scenes are joined, and the soundtrack is mixed in.</summary>
    private static IEnumerable<string> Filters(VideoRecipe recipe, List<Scene> scenes)
    {
        var (width, height) = (recipe.Width, recipe.Height);
        foreach (var (i, (_, seconds, isStill, hasSound)) in scenes.Index())
        {
            var frames = isStill ? "trim=end_frame=1" : Invariant($"trim=duration={seconds:F3}");
            yield return Invariant($"color=c={recipe.Bg}:s={width}x{height}:r={recipe.Fps}:d={seconds:F3}[back{i}]");
            yield return $"[{i}:v:0]setpts=PTS-STARTPTS,{frames},scale={width}:{height}:force_original_aspect_ratio=decrease[front{i}]";
            yield return $"[back{i}][front{i}]overlay=(W-w)/2:(H-h)/2,format=yuv420p,setsar=1[v{i}]";
            yield return Invariant($"{(hasSound ? $"[{i}:a:0]apad" : "anullsrc")},{Sound},atrim=duration={seconds:F3}[a{i}]");
        }

        var tracks = Enumerable.Range(scenes.Count, recipe.Audios?.Length ?? 0).ToList();
        yield return $"{string.Concat(scenes.Select((_, i) => $"[v{i}][a{i}]"))}concat=n={scenes.Count}:v=1:a=1[picture][own]";
        foreach (var i in tracks)
        {
            yield return $"[{i}:a:0]{Sound}[a{i}]";
        }

        yield return tracks.Count == 0
            ? "[own]anull[sound]"
            : $"{string.Concat(tracks.Select(i => $"[a{i}]"))}concat=n={tracks.Count}:v=0:a=1[track];"
                + "[own][track]amix=duration=first:normalize=0[sound]";
    }

    private async Task<Scene> ProbeAsync(string id, string folder, CancellationToken cancellation)
    {
        var (seconds, hasSound) = (0.0, false);
        string[] arguments = [.. MediaOnly, "-show_entries", "format=duration:stream=codec_type", "-of", "default=nw=1", id];
        await RunAsync(Path.Join(Path.GetDirectoryName(Program), "ffprobe"), arguments, folder, Read, cancellation);
        return seconds > 0 ? new(id, seconds, IsStill: false, hasSound) : throw new PloinkyException($"The video {id} has no length.");

        void Read(string name, string value)
        {
            hasSound |= (name, value) == ("codec_type", "audio");
            seconds = name == "duration" && double.TryParse(value, CultureInfo.InvariantCulture, out var length) ? length : seconds;
        }
    }

    /// <summary>Both programs print <c>name=value</c> lines. Any other line is a complaint.</summary>
    private static async Task RunAsync(
        string program, string[] arguments, string folder, Action<string, string> onValue, CancellationToken cancellation)
    {
        List<string> complaints = [];
        var start = new ProcessStartInfo(program, ["-v", "error", .. arguments]) { WorkingDirectory = folder };
        var code = await HostCommand.RunAsync(start, cancellation: cancellation, onLine: line =>
        {
            if (line.Split('=', 2) is [var name, var value] && !name.Contains(' '))
            {
                onValue(name, value);
            }
            else if (complaints.Count < 3)
            {
                complaints.Add(line.Length > 200 ? $"{line[..200]}…" : line);
            }
        });
        if (code != 0)
        {
            throw new PloinkyException($"{Path.GetFileName(program)} failed: {string.Join(' ', complaints)}");
        }
    }

    private static string? Locate(string program) =>
        (program.Contains('/') ? [""] : (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator))
            .Select(folder => Path.GetFullPath(Path.Join(folder, program)))
            .FirstOrDefault(File.Exists);

    private sealed record Scene(string File, double Seconds, bool IsStill, bool HasSound);
}

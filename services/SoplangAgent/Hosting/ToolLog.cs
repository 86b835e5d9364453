using Ploinky.Core;
using Ploinky.SoplangAgent.Files;

namespace Ploinky.SoplangAgent.Hosting;

/// <summary><c>last-tool.log</c>: what the latest call that changed or built something printed. Used on the workspace's thread.</summary>
internal sealed partial class ToolLog(DocumentRoot root, TimeProvider time, ILogger<ToolLog> logger)
{
    public const string Path = "SOPLangBuilder/last-tool.log";

    private const int MaxLines = 1_000;
    private const int MaxLineLength = 4_000;

    private readonly List<string> _lines = [];

    public IReadOnlyList<string> Lines => _lines;

    public void Write(string line)
    {
        if (_lines.Count <= MaxLines)
        {
            _lines.Add(
                _lines.Count == MaxLines ? "(further lines left out)" : line.Length > MaxLineLength ? line[..MaxLineLength] + "..." : line);
        }
    }

    public void Finish(Request request, Exception? failure)
    {
        try
        {
            if (request.Tool is not null)
            {
                var file = root.Writable(Path);
                Directory.CreateDirectory(System.IO.Path.GetDirectoryName(file)!);
                File.WriteAllLines(
                    file, [$"{time.GetUtcNow():u} {request.Tool}", .. _lines, failure is null ? "Done." : $"Failed: {failure.Message}"]);
            }
        }
        catch (Exception e) when (
            e is IOException or UnauthorizedAccessException or PloinkyException or System.Text.EncoderFallbackException)
        {
            LogUnwritten(e.Message);
        }
        finally
        {
            _lines.Clear();
        }
    }

    [LoggerMessage(LogLevel.Warning, "last-tool.log could not be written: {Cause}")]
    private partial void LogUnwritten(string cause);
}

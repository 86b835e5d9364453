using System.Text;
using System.Text.Json.Nodes;
using Ploinky.Core.Configuration;
using Ploinky.Core.Files;
using Ploinky.Core.Workspaces;

namespace Ploinky.Cli.Hosting;

/// <summary>The services' log. When it is full it becomes <c>.1</c>, that becomes <c>.2</c>, and the oldest goes.</summary>
internal sealed class RotatingLog(string path, long maxBytes) : TextWriter
{
    public const int OlderFiles = 3;

    private readonly Lock _turn = new();
    private FileStream? _file;

    public static Limit Size { get; } = new("PLOINKY_MAX_LOG_BYTES", 5 * Limit.MiB, "bytes");

    public override Encoding Encoding => Encoding.UTF8;

    /// <summary>An agent that can write to the workspace could make the usual place a link to any file. Then another is used.</summary>
    public static string PathIn(Workspace workspace) =>
        Path.Join(workspace.Root, "logs", "router.log") is var usual && IsUnlinked(usual)
            ? usual
            : Path.Join(workspace.State, "router.log");

    /// <summary>A line in the form that the services' own have.</summary>
    public void Record(string level, string message) => Write(new JsonObject
    {
        ["Timestamp"] = $"{DateTime.UtcNow:O}",
        ["LogLevel"] = level,
        ["Category"] = "Ploinky",
        ["Message"] = message,
    }.ToJsonString() + "\n");

    public override void Write(char value) => Write($"{value}");

    public override void Write(string? value)
    {
        lock (_turn)
        {
            try
            {
                (_file ??= Open())?.Write(Encoding.GetBytes(value ?? ""));
                if (_file?.Length >= maxBytes && value is [.., '\n'])
                {
                    Rotate();
                }
            }
            catch (Exception e) when (e is IOException or UnauthorizedAccessException)
            {
                // A full disk must not take the gateway down, and there is nowhere left to say so.
            }
        }
    }

    protected override void Dispose(bool disposing)
    {
        lock (_turn)
        {
            _file?.Dispose();
            _file = null;
        }

        base.Dispose(disposing);
    }

    private static bool IsUnlinked(string file) => RealPath.Of(file) == file;

    private FileStream? Open()
    {
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        return IsUnlinked(path)
            ? new(path, FileMode.Append, FileAccess.Write, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0)
            : null;
    }

    private void Rotate()
    {
        _file!.Dispose();
        _file = null;
        for (var age = IsUnlinked(path) ? OlderFiles : 0; age > 0; age--)
        {
            if ((age == 1 ? path : $"{path}.{age - 1}") is var newer && File.Exists(newer))
            {
                File.Move(newer, $"{path}.{age}", overwrite: true);
            }
        }
    }
}

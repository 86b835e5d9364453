using Ploinky.AgentServer.Hosting;
using Ploinky.AgentServer.Processes;
using Ploinky.Core.Tools;

namespace Ploinky.AgentServer.Commands;

/// <summary>Turns a configured command into a program and its arguments. A caller's input plays no part in this.</summary>
internal sealed class CommandResolver(AgentSettings settings)
{
    private const UnixFileMode Executable = UnixFileMode.UserExecute | UnixFileMode.GroupExecute | UnixFileMode.OtherExecute;

    private readonly Dictionary<string, string> _inherited = AgentSettings.InheritedEnvironment();
    private readonly string _projectDirectory = Environment.CurrentDirectory;

    public Launch Resolve(CommandDefinition command, string marker) => new(
        command.Line is { } line ? FromLine(line, command.Arguments) : FromList(command.Arguments),
        command.Directory switch
        {
            null => settings.CodeDirectory,
            "workspace" => _projectDirectory,
            var path => InCode(path),
        },
        [
            marker,
            .. command.Environment.Concat(_inherited.Where(variable => !command.Environment.ContainsKey(variable.Key)))
                .Select(variable => $"{variable.Key}={variable.Value}"),
        ]);

    private List<string> FromLine(string line, IReadOnlyList<string> arguments) => Program(line) is { } program
        ? [program, .. arguments.Select(settings.Paths.ToHost)]
        : [.. InShell(arguments.Count > 0 ? $"{line} \"$@\"" : line), .. arguments.Select(settings.Paths.ToHost)];

    private string[] InShell(string script) => ["/bin/sh", "-c", settings.Paths.ShellToHost(script), "sh"];

    private List<string> FromList(IReadOnlyList<string> words) =>
    [
        Program(words[0]) ?? settings.Paths.ToHost(words[0]),
        .. words.Zip(words.Skip(1), (before, word) =>
            before is "-c" or "-lc" && words[0].EndsWith("sh", StringComparison.Ordinal)
                ? settings.Paths.ShellToHost(word)
                : settings.Paths.ToHost(word)),
    ];

    private string? Program(string path) =>
        new FileInfo(InCode(path)) is { Exists: true } file && (file.UnixFileMode & Executable) != 0 ? file.FullName : null;

    private string InCode(string path) => Path.Combine(settings.CodeDirectory, settings.Paths.ToHost(path));
}

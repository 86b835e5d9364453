using System.Diagnostics;
using System.Security.Cryptography;
using Ploinky.Core.Files;
using Ploinky.Core.Processes;
using Ploinky.Core.Variables;

namespace Ploinky.Core.Manifests;

/// <summary>Shell commands that run in turn at one moment of an agent's life, until one fails.</summary>
/// <param name="Name">Its key in the manifest.</param>
public sealed record Hook(string Name, IReadOnlyList<string> Commands)
{
    private static readonly string[] ScriptExtensions = [".sh", ".bash", ".js", ".mjs", ".cjs", ".ts", ".py", ".rb", ".pl"];

    /// <summary>Where it runs, as its commands see it. A manifest does not say, so the spec's reader fills it in.</summary>
    public string Directory { get; init; } = "";

    public bool UsesPackageJson => Words.Any(word => FileFor(word) == "package.json");

    internal IEnumerable<string> Words => Commands.SelectMany(WordsOf);

    /// <summary>Changes with the commands, and with the scripts and lists of packages that they name.</summary>
    public string Digest(string code)
    {
        var files = from word in Words.Select(FileFor)
                    from folder in Directory is "" or "/code" ? [code] : (string[])[code, Directory]
                    let path = Path.Combine(folder, word.StartsWith("/code/", StringComparison.Ordinal) ? word[6..] : word)
                    where File.Exists(path) && (Commands.Contains(word) || IsInput(path, folder))
                    select Convert.ToHexString(SHA256.HashData(File.ReadAllBytes(path)));
        return Convert.ToHexStringLower(SHA256.HashData(System.Text.Encoding.UTF8.GetBytes(string.Join('\0', Commands.Concat(files)))));
    }

    public PloinkyException Failed(int exitCode) => new($"The {Name} hook exited with code {exitCode}: {string.Join(" && ", Commands)}");

    /// <summary>Runs it on this machine, with the user's environment less Ploinky's own keys.</summary>
    /// <exception cref="PloinkyException">A command failed.</exception>
    public async Task RunOnHostAsync(
        string code, IEnumerable<KeyValuePair<string, string>> variables, Action<string> onLine, CancellationToken cancellation)
    {
        foreach (var command in Commands)
        {
            var start = new ProcessStartInfo("/bin/sh", ["-c", OnHost(command, code)]) { WorkingDirectory = Directory };
            start.Environment.Keys.Where(WorkspaceVariables.IsWithheld).ToList().ForEach(name => start.Environment.Remove(name));
            foreach (var (name, value) in variables.Append(new("CODE_PATH", code)))
            {
                start.Environment[name] = value;
            }

            if (await HostCommand.RunAsync(start, onLine, cancellation) is not 0 and var exitCode)
            {
                throw (this with { Commands = [command] }).Failed(exitCode);
            }
        }
    }

    internal static Hook? Read(string name, ConfigNode? commands) =>
        commands?.OneOrMany().Select(command => command.AsText().Trim()).Where(command => command != "").ToList() is [_, ..] list
            ? new(name, list)
            : null;

    internal static string[] WordsOf(string command) =>
        command.Split(" \t\n'\";&|()<>".ToCharArray(), StringSplitOptions.RemoveEmptyEntries);

    /// <summary>The file that a word of a command stands for.</summary>
    internal static string FileFor(string word) => word switch
    {
        "npm" or "yarn" or "pnpm" => "package.json",
        "make" => "Makefile",
        _ => word,
    };

    /// <summary>Not every file that a hook names, since it may well name one that it writes.</summary>
    private static bool IsInput(string path, string folder) =>
        RealPath.IsWithin(path, folder)
        && (ScriptExtensions.Contains(Path.GetExtension(path))
            || Path.GetFileName(path) is "package.json" or "Makefile" or "requirements.txt"
            || IsExecutable(path));

    private static bool IsExecutable(string path) =>
        !OperatingSystem.IsWindows() && File.GetUnixFileMode(path).HasFlag(UnixFileMode.UserExecute);

    /// <summary>A bare path means a script in the agent's folder, wherever the hook runs.</summary>
    private static string OnHost(string command, string code) => Path.Join(code, command) is var script && File.Exists(script)
        ? (IsExecutable(script) ? "" : "sh ") + Shell.Quote(script)
        : command;
}

/// <summary>An agent's hooks, in the order in which they run.</summary>
/// <param name="AtEnable"><c>preinstall</c>: on the host, before the agent is registered.</param>
/// <param name="BeforeStart">A profile's <c>preinstall</c>: on the host, once each time that Ploinky starts.</param>
/// <param name="Install">In a disposable container, whose result the agent's container is made from.</param>
/// <param name="AfterCreation">On the host, for each new container.</param>
/// <param name="Postinstall">In each new container, which is then restarted.</param>
/// <param name="AfterPostinstall">On the host.</param>
/// <param name="Update">Like <paramref name="Install"/> and on top of it, when the user asks.</param>
public sealed record HookSet(
    Hook? AtEnable = null,
    Hook? BeforeStart = null,
    Hook? Install = null,
    Hook? AfterCreation = null,
    Hook? Postinstall = null,
    Hook? AfterPostinstall = null,
    Hook? Update = null)
{
    [System.Text.Json.Serialization.JsonIgnore]
    public IEnumerable<Hook> All =>
        new[] { AtEnable, BeforeStart, Install, AfterCreation, Postinstall, AfterPostinstall, Update }.OfType<Hook>();
}

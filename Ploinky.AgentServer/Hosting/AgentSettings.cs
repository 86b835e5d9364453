using System.Collections;
using System.Net;
using Ploinky.Core;
using Ploinky.Core.Configuration;
using Ploinky.Core.Processes;
using Ploinky.Core.Tools;

namespace Ploinky.AgentServer.Hosting;

/// <summary>Everything that the agent server is told, all of it through its environment.</summary>
internal sealed class AgentSettings(Func<string, string?> environment)
{
    private static readonly string[] ConfigVariables =
        ["PLOINKY_AGENT_CONFIG", "MCP_CONFIG_FILE", "AGENT_CONFIG_FILE", "PLOINKY_MCP_CONFIG_PATH"];

    private static readonly string[] OwnVariables =
    [
        AgentVariables.Key, AgentVariables.Listen, AgentVariables.Command, AgentVariables.Start, AgentVariables.TargetPort,
        AgentVariables.Lifeline, AgentVariables.RouterDoor,
    ];

    public string Name => this["AGENT_NAME"] ?? "agent";

    public string? Key => this[AgentVariables.Key];

    public bool HasOwnServer => this[AgentVariables.Command] is not null || this[AgentVariables.Start] is not null;

    public string CodeDirectory { get; } =
        environment(AgentVariables.CodeDirectory) ?? (Directory.Exists("/code") ? "/code" : Environment.CurrentDirectory);

    public bool InContainer => CodeDirectory == "/code";

    public ContainerPaths Paths => field ??= new(InContainer ? [] : new Dictionary<string, string>
    {
        ["/code"] = CodeDirectory,
        ["/Agent"] = Path.TrimEndingDirectorySeparator(AppContext.BaseDirectory),
        ["/shared"] = this["PLOINKY_SHARED_DIR"] ?? "/shared",
    });

    public IPEndPoint Listen =>
        this[AgentVariables.Listen] is { } address ? IPEndPoint.Parse(address) : new(IPAddress.Loopback, Port("PORT"));

    public IPEndPoint? RouterDoor => this[AgentVariables.RouterDoor] is { } address ? IPEndPoint.Parse(address) : null;

    public int TargetPort => Port(this[AgentVariables.TargetPort] is null ? "PORT" : AgentVariables.TargetPort);

    /// <summary>The first configuration file that exists, if any does.</summary>
    public string? ConfigPath => ConfigVariables.Select(name => this[name] is { } path ? Paths.ToHost(path) : null)
        .Append(InContainer ? $"/tmp/ploinky/{ToolConfig.FileName}" : null)
        .Concat([Path.Join(CodeDirectory, ToolConfig.FileName), ToolConfig.FileName])
        .FirstOrDefault(File.Exists);

    public string? this[string name] => environment(name) is { Length: > 0 } value ? value : null;

    /// <summary>What commands inherit: the server's environment without its own instructions and key.</summary>
    public static Dictionary<string, string> InheritedEnvironment() => Environment.GetEnvironmentVariables().Cast<DictionaryEntry>()
        .Where(variable => !OwnVariables.Contains(variable.Key))
        .ToDictionary(variable => (string)variable.Key, variable => (string)variable.Value!);

    /// <summary>The program and arguments that run one of the manifest's shell commands.</summary>
    public string[] ShellFor(string script)
    {
        var shell = ((string[])["/bin/bash", "/bin/sh"]).FirstOrDefault(File.Exists)
            ?? throw new PloinkyException("The manifest has a shell command, but the image has no /bin/sh. For a server, use \"start\".");

        // A login shell reads the image's profile. On the host it would read the user's, with whatever secrets that exports.
        return [shell, InContainer ? "-lc" : "-c", Paths.ShellToHost(script)];
    }

    public Limit Read(Limit limit) => limit.From(environment);

    private int Port(string name) => this[name] switch
    {
        null => AgentVariables.DefaultPort,
        var text when ushort.TryParse(text, out var port) => port,
        var text => throw new PloinkyException($"{name} must be a port number, not '{text}'."),
    };
}

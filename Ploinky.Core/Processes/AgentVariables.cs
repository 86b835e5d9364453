namespace Ploinky.Core.Processes;

/// <summary>How the Workloads service tells an agent server what to do.</summary>
public static class AgentVariables
{
    /// <summary>The key that callers must show. Without one the server listens on loopback only.</summary>
    public const string Key = "PLOINKY_AGENT_KEY";

    /// <summary>The <c>address:port</c> to listen on, in place of <c>127.0.0.1:$PORT</c>.</summary>
    public const string Listen = "PLOINKY_AGENT_LISTEN";

    /// <summary>The manifest's <c>agent</c> command, to run and proxy in place of serving tools.</summary>
    public const string Command = "PLOINKY_AGENT_COMMAND";

    /// <summary>The image's entry point and the manifest's <c>start</c> words, as a JSON list, to run and proxy likewise.</summary>
    public const string Start = "PLOINKY_AGENT_START";

    /// <summary>The port on which those commands listen, when it is not <c>$PORT</c>.</summary>
    public const string TargetPort = "PLOINKY_AGENT_TARGET_PORT";

    /// <summary>Set when the server is to end as soon as its standard input does, so that it cannot outlive its parent.</summary>
    public const string Lifeline = "PLOINKY_AGENT_LIFELINE";

    /// <summary>Where the agent's code is: <c>/code</c> in a container.</summary>
    public const string CodeDirectory = "PLOINKY_CODE_DIR";

    /// <summary>The <c>address:port</c> at which to offer the Router to the agent, through <see cref="TunnelPath"/>.</summary>
    public const string RouterDoor = "PLOINKY_AGENT_ROUTER_DOOR";

    /// <summary>The bearer token by which the Router knows the agent. Unlike the others, the agent's commands get it too.</summary>
    public const string Token = "PLOINKY_AGENT_TOKEN";

    /// <summary>Upgrades to an <see cref="ExecChannel"/>.</summary>
    public const string ExecPath = "/.ploinky/exec";

    /// <summary>Upgrades to the agent's next connection to the Router, which one byte announces.</summary>
    public const string TunnelPath = "/.ploinky/tunnel";

    public const string StreamProtocol = "ploinky-stream";

    /// <summary>Answers 200 once the agent can take calls.</summary>
    public const string ReadyPath = "/.ploinky/ready";

    /// <summary>The port that agents listen on in their containers.</summary>
    public const int DefaultPort = 7000;

    /// <summary>Where the agent server listens when the agent's own server has that port.</summary>
    public const int FrontPort = 17000;
}

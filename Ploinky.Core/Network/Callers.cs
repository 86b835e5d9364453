namespace Ploinky.Core.Network;

/// <summary>Values of <see cref="InternalHeaders.Caller"/>.</summary>
public static class Callers
{
    /// <summary>Anyone on this machine who has not logged in.</summary>
    public const string Anonymous = "anonymous";

    public const string Admin = "admin";

    /// <summary>Followed by the workload's name.</summary>
    public const string AgentPrefix = "agent:";

    /// <summary>
    /// A connection to the Router that starts with this byte, an agent's token and a line feed is that agent's, whatever its requests say.
    /// </summary>
    public const char AgentConnectionMark = '\0';
}

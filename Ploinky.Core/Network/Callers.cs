namespace Ploinky.Core.Network;

/// <summary>Values of <see cref="InternalHeaders.Caller"/>.</summary>
public static class Callers
{
    /// <summary>Anyone on this machine who has not logged in.</summary>
    public const string Anonymous = "anonymous";

    public const string Admin = "admin";

    /// <summary>Followed by the workload's name.</summary>
    public const string AgentPrefix = "agent:";

    /// <summary>Followed by an API token's name.</summary>
    public const string TokenPrefix = "token:";

    /// <summary>Followed by the <c>sub</c> of an OIDC user. One server's own users have <c>SERVER/</c> before that.</summary>
    public const string UserPrefix = "user:";

    /// <summary>Followed by an admin's name. It is any page in a browser where that admin has logged in, an agent's included.</summary>
    public const string BrowserPrefix = "browser:";

    /// <summary>
    /// A connection to the Router that starts with this byte, an agent's token and a line feed is that agent's, whatever its requests say.
    /// </summary>
    public const char AgentConnectionMark = '\0';
}

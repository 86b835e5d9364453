using System.Runtime.InteropServices;
using System.Security.Cryptography;

namespace Ploinky.Core.Network;

/// <summary>Headers between the Router, the services and the agent servers. The Router believes them only from a service.</summary>
public static class InternalHeaders
{
    public const string Prefix = "X-Ploinky-";

    /// <summary>The service key, or an agent server's own key.</summary>
    public const string Key = Prefix + "Key";

    /// <summary>Who the request is for, as the Router established it.</summary>
    public const string Caller = Prefix + "Caller";

    /// <summary>The client's MCP session.</summary>
    public const string Session = Prefix + "Session";

    /// <summary>The id of the task that a tool call runs.</summary>
    public const string Task = Prefix + "Task";

    /// <summary>The tool that the admin has let this task call.</summary>
    public const string Approval = Prefix + "Approval";

    /// <summary>The id under which an ordinary tool call will appear in the history of tasks.</summary>
    public const string Call = Prefix + "Call";

    /// <summary>Compares in constant time.</summary>
    public static bool KeyMatches(ReadOnlySpan<char> offered, string expected) =>
        CryptographicOperations.FixedTimeEquals(MemoryMarshal.AsBytes(offered), MemoryMarshal.AsBytes(expected.AsSpan()));
}

namespace Ploinky.Core.Network;

/// <summary>Values of <see cref="InternalHeaders.Caller"/>.</summary>
public static class Callers
{
    /// <summary>Anyone on this machine who has not logged in.</summary>
    public const string Anonymous = "anonymous";

    public const string Admin = "admin";
}

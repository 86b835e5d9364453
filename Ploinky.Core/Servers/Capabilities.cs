namespace Ploinky.Core.Servers;

/// <summary>The Linux capabilities that a container keeps. All others are dropped.</summary>
public static class Capabilities
{
    /// <summary>
    /// What root needs to own files, switch user and run a package manager. apk runs its scripts under <c>chroot</c>, and some packages
    /// set capabilities on their files. None of these reaches outside the container.
    /// </summary>
    public static IReadOnlyList<string> OfAgents { get; } =
        ["CHOWN", "DAC_OVERRIDE", "FOWNER", "FSETID", "KILL", "NET_BIND_SERVICE", "SETFCAP", "SETGID", "SETUID", "SYS_CHROOT"];

    /// <summary>None, but for what its profile names and what its own configuration cannot work without.</summary>
    public static IReadOnlyList<string> OfServer(PermissionProfile profile, bool hasMounts, int? port) =>
    [
        .. profile.Capabilities
            // A mounted folder belongs to the user, and not to the container's root.
            .Union(hasMounts ? ["DAC_OVERRIDE"] : [])
            .Union(port < 1024 ? ["NET_BIND_SERVICE"] : []),
    ];
}

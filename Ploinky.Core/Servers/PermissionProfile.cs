using Ploinky.Core.Configuration;
using Ploinky.Core.Files;
using Ploinky.Core.Manifests;

namespace Ploinky.Core.Servers;

/// <summary>What a server's container may touch.</summary>
/// <param name="NetworkMode">The engine's network mode, if not the usual one.</param>
/// <param name="Egress">Where it may connect to. Null means anywhere.</param>
public sealed record PermissionProfile(IReadOnlyList<Volume> Mounts, bool IsPrivileged, string? NetworkMode, Egress? Egress)
{
    public static PermissionProfile Network { get; } = new([], false, null, null);

    public static PermissionProfile None { get; } = Network with { Egress = new([], [], AnyHost: false) };

    public static PermissionProfile Read(ConfigNode profile) => new(
        [.. MountsIn(profile["read"], readOnly: true), .. MountsIn(profile["write"], readOnly: false)],
        profile["privileged"]?.AsFlag() ?? false,
        profile["network"]?["mode"]?.AsText(),
        ReadEgress(profile["network"]));

    /// <summary>A built-in profile by its name, or the one in a file.</summary>
    public static PermissionProfile Named(string? nameOrPath, string folder) => nameOrPath switch
    {
        null or "network" => Network,
        "none" or "stdio" => None,
        _ => Read(ConfigFile.Read(Path.Combine(folder, nameOrPath), Limit.ConfigFile)),
    };

    /// <summary>Reads <c>path</c>, <c>host:container</c> or <c>volume://name:container</c>, each with <c>:ro</c> if wanted.</summary>
    internal static Volume ReadMount(ConfigNode mount, bool readOnly)
    {
        var text = mount.AsText();
        var scheme = text.StartsWith(Volume.NamedPrefix, StringComparison.Ordinal) ? Volume.NamedPrefix : "";
        var parts = text[scheme.Length..].Split(':');
        return (parts is [.. var paths, "ro" or "rw"] ? paths : parts) switch
        {
            [['/', _, ..] both] when scheme == "" => new(both, both, readOnly || parts[^1] == "ro", mount.Line),
            [{ Length: > 0 } source, ['/', _, ..] target] => new(scheme + source, target, readOnly || parts[^1] == "ro", mount.Line),
            _ => throw mount.Error($"is \"{text}\". Write HOST:/CONTAINER, with :ro if wanted."),
        };
    }

    private static IEnumerable<Volume> MountsIn(ConfigNode? list, bool readOnly) =>
        list?.Items.Select(item => ReadMount(item, readOnly)) ?? [];

    private static Egress? ReadEgress(ConfigNode? network)
    {
        if (network?["outbound"] is not { } outbound)
        {
            return null;
        }

        var hosts = (outbound["allow_host"]?.Items ?? []).Select(ReadHost).ToList();
        var ports = (outbound["allow_port"]?.Items ?? []).Select(port => port.AsCount(least: 1)).ToList();
        return outbound["insecure_allow_all"]?.AsFlag() == true ? null : new(hosts, ports, AnyHost: hosts.Count == 0 && ports.Count > 0);
    }

    private static string ReadHost(ConfigNode host) => Uri.CheckHostName(host.AsText().TrimStart('.')) != UriHostNameType.Unknown
        ? host.AsText()
        : throw host.Error($"is \"{host.AsText()}\". Write a host's name, or .example.com for a domain and all below it.");
}

/// <param name="Hosts">Names. One that starts with a dot covers that domain and all below it.</param>
/// <param name="Ports">Empty means any.</param>
public sealed record Egress(IReadOnlyList<string> Hosts, IReadOnlyList<int> Ports, bool AnyHost)
{
    public bool IsClosed => Hosts.Count == 0 && !AnyHost;
}

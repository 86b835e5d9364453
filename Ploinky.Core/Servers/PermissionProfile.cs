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

    /// <summary>The Linux capabilities that it asks to keep.</summary>
    public IReadOnlyList<string> Capabilities { get; init; } = [];

    public static PermissionProfile Read(ConfigNode profile)
    {
        var network = profile.Only("name", "read", "write", "privileged", "capabilities", "network")["network"];
        CheckInbound(network?.Only("mode", "outbound", "inbound")["inbound"]?.Only("allow_host")["allow_host"]);
        var mode = network?["mode"]?.AsText();
        var read = new PermissionProfile(
            [.. MountsIn(profile["read"], readOnly: true), .. MountsIn(profile["write"], readOnly: false)],
            profile["privileged"]?.AsFlag() ?? false,
            mode,
            ReadEgress(network) is var egress && mode == "none" ? None.Egress : egress)
        {
            Capabilities = [.. profile["capabilities"]?.Items.Select(ReadCapability) ?? []],
        };
        return read.Egress is null ? read : read.Enforceable(network!["outbound"] ?? network);
    }

    /// <summary>A built-in profile by its name, or the one in a file.</summary>
    public static PermissionProfile Named(string? nameOrPath, string folder) => nameOrPath switch
    {
        null or "network" => Network,
        "none" or "stdio" => None,
        _ => Read(ConfigFile.Read(Path.Combine(folder, nameOrPath), Limit.ConfigFile)),
    };

    /// <summary>This profile as <c>isolate_network</c> has it. A server that may connect anywhere then does so through the proxy.</summary>
    internal PermissionProfile Isolated(ConfigNode isolate) => (isolate.AsFlag(), Egress) switch
    {
        (true, null) => (this with { Egress = new([], [], AnyHost: true) }).Enforceable(isolate),
        (false, { IsClosed: false }) =>
            throw isolate.Error("is false, but only an isolated network enforces the profile's outbound rules. Remove one or the other."),
        _ => this,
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

        // Older registries name a transport. The proxy carries only TCP, which is never more than they allow.
        outbound.Only("insecure_allow_all", "allow_host", "allow_port", "allow_transport");
        var hosts = (outbound["allow_host"]?.Items ?? []).Select(ReadHost).ToList();
        var ports = (outbound["allow_port"]?.Items ?? []).Select(port => port.AsPort()).ToList();
        return outbound["insecure_allow_all"]?.AsFlag() == true ? null : new(hosts, ports, AnyHost: hosts.Count == 0 && ports.Count > 0);
    }

    private static string ReadHost(ConfigNode host)
    {
        var text = host.AsText().Trim().TrimEnd('.');
        var (dot, name) = text.StartsWith('.') ? (".", text[1..]) : ("", text);
        return Uri.CheckHostName(name) switch
        {
            UriHostNameType.Dns when Uri.TryCreate($"http://{name}", UriKind.Absolute, out var url) => dot + url.IdnHost,
            UriHostNameType.IPv4 or UriHostNameType.IPv6 when dot == "" => System.Net.IPAddress.Parse(name).ToString(),
            _ => throw host.Error($"is \"{host.AsText()}\". Write a host's name, or .example.com for a domain and all below it."),
        };
    }

    private static string ReadCapability(ConfigNode capability) =>
        capability.AsText().ToUpperInvariant().Replace("CAP_", "") is var name && Servers.Capabilities.OfAgents.Contains(name)
            ? name
            : throw capability.Error($"must be one of {string.Join(", ", Servers.Capabilities.OfAgents)}. Any other needs \"privileged\".");

    /// <summary>A server is reached by the Router alone, on loopback. That meets any list that allows as much, and no other.</summary>
    private static void CheckInbound(ConfigNode? hosts)
    {
        if (hosts?.Items.FirstOrDefault(host => ReadHost(host) is not ("localhost" or "127.0.0.1" or "::1")) is { } other)
        {
            throw other.Error(
                "cannot be enforced, since only the Router connects to a server. Use oidc_config or a policy to say who may call.");
        }
    }

    private PermissionProfile Enforceable(ConfigNode rules) => this switch
    {
        { IsPrivileged: true } => throw rules.Error("cannot be enforced on a privileged container."),
        { NetworkMode: not (null or "bridge" or "default" or "none") } =>
            throw rules.Error($"cannot be enforced in the network mode \"{NetworkMode}\". Remove one or the other."),
        _ => this,
    };
}

/// <param name="Hosts">Names. One that starts with a dot covers that domain and all below it.</param>
/// <param name="Ports">Empty means any.</param>
public sealed record Egress(IReadOnlyList<string> Hosts, IReadOnlyList<int> Ports, bool AnyHost)
{
    public bool IsClosed => Hosts.Count == 0 && !AnyHost;

    /// <param name="host">In lower case and ASCII, as <see cref="Hosts"/> are.</param>
    public bool Allows(string host, int port) => (Ports.Count == 0 || Ports.Contains(port))
        && (AnyHost || Names(host) || Hosts.Any(domain => domain[0] == '.' && $".{host}".EndsWith(domain, StringComparison.Ordinal)));

    /// <summary>Whether the list has this very host.</summary>
    public bool Names(string host) => Hosts.Contains(host);
}

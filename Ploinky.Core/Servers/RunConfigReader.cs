using System.Globalization;
using System.Net;
using Ploinky.Core.Configuration;
using Ploinky.Core.Files;
using Ploinky.Core.Manifests;
using Ploinky.Core.Workloads;
using Ploinky.Core.Workspaces;

namespace Ploinky.Core.Servers;

/// <summary>Reads and checks a <see cref="RunConfig"/>. Unknown members are ignored.</summary>
public static class RunConfigReader
{
    private const int DefaultCopies = 16;
    private const int DefaultPoolSize = 4;

    /// <exception cref="InputException">It is not a valid one.</exception>
    public static RunConfig Read(ConfigNode root)
    {
        if (root["schema_version"] is { } version && !version.AsText().StartsWith("v0.", StringComparison.Ordinal))
        {
            throw version.Error($"is {version.AsText()}, and this Ploinky reads {RunConfig.SchemaVersion}. Upgrade Ploinky.");
        }

        var source = ReadSource(root["remote_url"] ?? root["image"] ?? throw root.Error("needs \"image\" or \"remote_url\"."));
        var port = Port(root["port"]);
        return new()
        {
            Document = root,
            Name = root["name"] is { } name ? Name(name) : source.DefaultName,
            Source = source,
            Group = root["group"] is { } group ? Name(group) : RunConfig.DefaultGroup,
            Labels = Map(root["container_labels"]),
            Arguments = [.. root["cmd_args"]?.Items.Select(argument => argument.AsScalar()) ?? []],
            WorkingDirectory = root["working_dir"]?.AsText(),
            BuilderImage = root["runtime_config"]?["builder_image"] is { } builder ? Word(builder) : null,
            SystemPackages = [.. root["runtime_config"]?["additional_packages"]?.Items.Select(Word) ?? []],
            Route = ReadRoute(root, source, port),
            ProxyMode = root["proxy_mode"]?.AsText() == "sse" ? McpTransport.Sse : McpTransport.StreamableHttp,
            ProxyPort = port,
            TargetPort = Port(root["target_port"]),
            Environment = Map(root["env_vars"]),
            SecretVariables = (root["secrets"]?.Items ?? []).Select(ReadSecret).Reverse().DistinctBy(pair => pair.Key).ToDictionary(),
            SecretHeaders = Headers(root["header_forward"]?["add_headers_from_secret"]),
            BearerSecret = root["remote_auth_config"]?["bearer_token"]?.AsText().Split(",target=")[0],
            OAuth = source.Kind == SourceKind.Remote ? RemoteAuthReader.Read(root["remote_auth_config"]) : null,
            Volumes = [.. root["volumes"]?.Items.Select(volume => PermissionProfile.ReadMount(volume, readOnly: false)) ?? []],
            Permissions = ReadPermissions(root, source),
            CreatedAt = DateTimeOffset.TryParse(root["created_at"]?.Scalar, CultureInfo.InvariantCulture, out var created) ? created : null,
        };
    }

    private static PermissionProfile ReadPermissions(ConfigNode root, ServerSource source)
    {
        var profile = root["permission_profile"] is { } inline ? PermissionProfile.Read(inline)
            : PermissionProfile.Named(root["permission_profile_name_or_path"]?.AsText(), Path.GetDirectoryName(root.File)!);
        return source.Kind != SourceKind.Remote && root["isolate_network"] is { } isolate ? profile.Isolated(isolate) : profile;
    }

    private static McpRoute ReadRoute(ConfigNode root, ServerSource source, int? port)
    {
        var isRemote = source.Kind == SourceKind.Remote;
        var transport = root["transport"] is { } named ? Transport(named)
            : !isRemote ? McpTransport.Stdio
            : new Uri(source.Value).AbsolutePath.EndsWith("/sse", StringComparison.Ordinal) ? McpTransport.Sse
            : McpTransport.StreamableHttp;
        if (isRemote && transport == McpTransport.Stdio)
        {
            throw root.Required("transport").Error("is stdio, but a remote server speaks streamable-http or sse.");
        }

        var credential = IdentityReader.ReadCallerCredential(root);
        if (credential is not null && transport == McpTransport.Stdio)
        {
            throw (IdentityReader.FindExchange(root) ?? root.Required("forward_caller_token"))
                .Error("needs a server that speaks HTTP. There is no way to give a token to a stdio server.");
        }

        var sharing = root["sharing"]?.AsText() switch
        {
            null or "shared" => StdioSharing.Shared,
            "per-client" => StdioSharing.PerClient,
            "pooled" => StdioSharing.Pooled,
            var other => throw root.Required("sharing").Error($"must be shared, per-client or pooled, not \"{other}\"."),
        };
        return new(transport)
        {
            Headers = Headers(root["header_forward"]?["add_plaintext_headers"]),
            Oidc = IdentityReader.FindTrust(root),
            CallerCredential = credential,
            Sharing = sharing,
            MaxCopies = sharing == StdioSharing.Shared ? 1
                : root["max_copies"]?.AsCount(least: 1) ?? (sharing == StdioSharing.Pooled ? DefaultPoolSize : DefaultCopies),
            SessionTtl = Positive(root["session_ttl"]),
            IdleTimeout = Positive(root["idle_timeout"]),
            ProxyAddress = port is { } own ? new IPEndPoint(Address(root["host"]), own).ToString() : null,
        };
    }

    private static ServerSource ReadSource(ConfigNode node)
    {
        try
        {
            return ServerSource.Parse(node.AsText().Trim());
        }
        catch (PloinkyException e) when (e is not InputException)
        {
            throw node.Error(e.Message);
        }
    }

    private static McpTransport Transport(ConfigNode node) => node.AsText().ToLowerInvariant() switch
    {
        "stdio" => McpTransport.Stdio,
        "sse" => McpTransport.Sse,
        "streamable-http" or "http" => McpTransport.StreamableHttp,
        _ => throw node.Error($"must be stdio, sse or streamable-http, not \"{node.AsText()}\"."),
    };

    private static KeyValuePair<string, string> ReadSecret(ConfigNode node) =>
        node.AsText().Split(",target=") is [[_, ..] secret, var target]
            ? new(VariableName.Check(target, node), secret)
            : throw node.Error("must be written NAME,target=VARIABLE.");

    private static Dictionary<string, string> Map(ConfigNode? map) =>
        map?.Members.ToDictionary(member => VariableName.Check(member.Key, member.Value), member => member.Value.AsScalar()) ?? [];

    private static Dictionary<string, string> Headers(ConfigNode? map) => Map(map).ToDictionary(
        header => header.Key,
        header => header.Key.All(c => char.IsAsciiLetterOrDigit(c) || c is '-' or '_') && IsHeaderValue(header.Value)
            ? header.Value
            : throw map!.Members[header.Key].Error("is not a valid header: it must be one line of ASCII text."));

    internal static bool IsHeaderValue(string value) => !value.AsSpan().ContainsAnyExceptInRange(' ', '~');

    private static string Name(ConfigNode node) =>
        EnabledAgent.IsValidName(node.AsText()) ? node.AsText() : throw node.Error($"is \"{node.AsText()}\", but {EnabledAgent.NameRule}.");

    /// <summary>Images and system packages are written into a Containerfile, so they are held to what is plain text there.</summary>
    private static string Word(ConfigNode node) => ImageName.IsValid(node.AsText().Replace('+', '_').Replace('=', '_'))
        ? node.AsText()
        : throw node.Error($"is \"{node.AsText()}\", which is not the name of an image or a package.");

    private static TimeSpan? Positive(ConfigNode? node) => node?.AsDuration() is { Ticks: > 0 } time ? time : null;

    private static int? Port(ConfigNode? node) => node?.AsCount() switch
    {
        0 => null,
        > IPEndPoint.MaxPort => throw node.Error("is not a port number."),
        var port => port,
    };

    private static IPAddress Address(ConfigNode? host) => host?.AsText() switch
    {
        null or "localhost" => IPAddress.Loopback,
        var text when IPAddress.TryParse(text, out var address) => address,
        var text => throw host.Error($"must be an IP address, not \"{text}\"."),
    };
}

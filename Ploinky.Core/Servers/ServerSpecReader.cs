using Ploinky.Core.Configuration;
using Ploinky.Core.Files;
using Ploinky.Core.Workloads;
using Ploinky.Core.Workspaces;

namespace Ploinky.Core.Servers;

/// <summary>Turns a <see cref="RunConfig"/> into a <see cref="WorkloadSpec"/>, with its secrets filled in.</summary>
/// <param name="findSecret">A secret's value by its name, or null.</param>
public sealed class ServerSpecReader(Workspace workspace, Func<string, string?> settings, Func<string, string?> findSecret)
{
    /// <exception cref="PloinkyException">The server cannot be run as it is.</exception>
    public WorkloadSpec Read(RunConfig config)
    {
        var onHost = RuntimeSetting.Read(settings) == RuntimeChoice.Process;
        var (source, arguments) = onHost ? OnHost(config) : (config.Source, config.Arguments);
        var inContainer = source.Kind is not (SourceKind.Cmd or SourceKind.Remote);
        CheckEnforceable(config, source);

        var variables = config.SecretVariables.ToDictionary(variable => variable.Key, variable => Secret(variable.Value));
        var headers = config.SecretHeaders.ToDictionary(header => header.Key, header => HeaderSecret(header.Value));
        var bearer = config.BearerSecret is { } token ? HeaderSecret(token) : null;
        List<string> secrets = [.. variables.Values, .. headers.Values, .. bearer is null ? [] : (string[])[bearer]];
        if (bearer is not null)
        {
            headers["Authorization"] = $"Bearer {bearer}";
        }

        var oauth = bearer is null && config.OAuth is { } named ? WithSecrets(named, config.Document.Required("remote_auth_config")) : null;
        secrets.AddRange(((string?[])[oauth?.ClientSecret, oauth?.RefreshToken]).OfType<string>());

        var credential = config.Route.CallerCredential;
        if (credential?.Exchanger is { ClientSecret: { } name } exchanger)
        {
            secrets.Add(Secret(name).Trim());
            credential = credential with { Exchanger = exchanger with { ClientSecret = secrets[^1] } };
        }

        var folder = Path.Combine(workspace.Root, config.WorkingDirectory ?? "");
        return new()
        {
            Name = config.Name,
            Image = source.Value,
            CodePath = folder,
            ProjectPath = folder,
            WorkingDirectory = inContainer ? "" : folder,
            Entrypoint = source.Kind == SourceKind.Cmd ? [ProgramIn(folder, source.Value)] : null,
            Start = arguments,
            Environment = Merge(config.Environment, [new("MCP_TRANSPORT", Word(config.Route.Transport))], variables),
            Secrets = secrets,
            Mounts = inContainer ? new MountPlan(workspace, config.Document.File).ForServer(config.AllMounts) : [],
            Ports = [],
            Revision = "",
            Server = new(source.IsFolder ? source with { Value = Path.GetFullPath(source.Value, folder) } : source, config.Route with
            {
                Headers = Merge(config.Route.Headers!, headers),
                OAuth = oauth,
                CallerCredential = credential,
            })
            {
                IsInPod = inContainer && RuntimeSetting.Read(settings) == RuntimeChoice.Kubernetes,
                TargetPort = config.TargetPort,
                BuilderImage = config.BuilderImage,
                SystemPackages = config.SystemPackages,
                Permissions = config.Permissions,
            },
        };
    }

    /// <summary>Where the user has chosen host processes, a package is run by this machine's own tool.</summary>
    private static (ServerSource, IReadOnlyList<string>) OnHost(RunConfig config) => config.Source switch
    {
        { Kind: SourceKind.Npx, Value: var package } => (new(SourceKind.Cmd, "npx"), ["--yes", "--", package, .. config.Arguments]),
        { Kind: SourceKind.Uvx, Value: var package } => (new(SourceKind.Cmd, "uvx"), [package, .. config.Arguments]),
        { Kind: SourceKind.Go } go => (new(SourceKind.Cmd, "go"), ["run", go.Versioned, .. config.Arguments]),
        var other => (other, config.Arguments),
    };

    private static void CheckEnforceable(RunConfig config, ServerSource source)
    {
        // Running a server without the protection that its configuration asks for would be worse than not running it.
        ConfigNode?[] policies = [config.Document["webhook_config"], Middleware.FirstUnenforced(config.Document)?["type"]];
        if (policies.FirstOrDefault(node => node?.ToJson()?.ToJsonString() is not (null or "[]" or "{}")) is { } asked)
        {
            throw asked.Error("is not enforced by this version of Ploinky, so the server is not started. Remove it to run without.");
        }

        var egress = config.Permissions.Egress;
        if (source.Kind == SourceKind.Cmd && (egress is not null || config.AllMounts.Count > 0))
        {
            throw new PloinkyException("A host process cannot be given volumes or kept off the network. Run the server in a container.");
        }
    }

    private static string ProgramIn(string folder, string program) => program.Contains('/') ? Path.GetFullPath(program, folder) : program;

    private static string Word(McpTransport transport) =>
        transport == McpTransport.StreamableHttp ? "streamable-http" : transport.ToString().ToLowerInvariant();

    /// <summary>A later layer wins.</summary>
    private static SortedDictionary<string, string> Merge(params IEnumerable<KeyValuePair<string, string>>[] layers) =>
        new(layers.SelectMany(layer => layer).Reverse().DistinctBy(pair => pair.Key).ToDictionary(), StringComparer.Ordinal);

    private string Secret(string name) =>
        findSecret(name) ?? throw new PloinkyException($"The secret '{name}' is not set. Run 'ploinky secret set {name}'.");

    private OAuthClient WithSecrets(OAuthClient named, ConfigNode where) => named switch
    {
        { Issuer: null, TokenUrl: null } => throw where.Error("needs \"issuer\" or \"token_url\"."),
        { ClientSecret: null, RefreshToken: null } =>
            throw where.Error("needs the name of a secret in \"refresh_token\" or \"client_secret\". Ploinky opens no browser to log in."),
        _ => named with
        {
            ClientSecret = named.ClientSecret is { } secret ? Secret(secret).Trim() : null,
            RefreshToken = named.RefreshToken is { } token ? Secret(token).Trim() : null,
        },
    };

    private string HeaderSecret(string name) => Secret(name).Trim() is var value && RunConfigReader.IsHeaderValue(value)
        ? value
        : throw new PloinkyException($"The secret '{name}' cannot be sent in a header: it must be one line of ASCII text.");
}

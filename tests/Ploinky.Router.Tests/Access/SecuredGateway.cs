using System.Net.Http.Json;
using System.Text.Json.Nodes;
using Ploinky.Core.Network;
using Ploinky.Core.Workloads;

namespace Ploinky.Router.Tests.Access;

[CollectionDefinition(SecuredGateway.Name)]
public sealed class WithOidc : ICollectionFixture<SecuredGateway>;

/// <summary>A deployment that trusts npm's oidc-provider. It starts inside the first test, so that the test can skip.</summary>
public sealed class SecuredGateway : IAsyncDisposable
{
    public const string Name = "OIDC";
    public const string Audience = "urn:ploinky";
    public const string ClientSecret = "a secret & more";
    public const string Guest = "https://guest.example";
    public const int MostFailures = 20;

    private readonly int[] _ports = [Ports.Free(), Ports.Free(), Ports.Free()];
    private TestProcess? _providers;
    private Task? _starting;

    public TestWorkspace Workspace { get; } = new();

    public Deployment Deployment { get; private set; } = null!;

    public string Issuer => $"http://127.0.0.1:{_ports[0]}";

    /// <summary>The provider of the server named <c>private</c>.</summary>
    public string OtherIssuer => $"http://127.0.0.1:{_ports[1]}";

    public static string Script(string name) => Checkout.PathOf($"tests/Ploinky.Router.Tests/Access/{name}.mjs");

    public static async Task<JsonNode> JsonOf(Task<HttpResponseMessage> response) =>
        (await (await response).Content.ReadFromJsonAsync<JsonNode>())!;

    public Task StartAsync() => _starting ??= StartOnceAsync();

    public HttpClient With(string? token) => new(new SocketsHttpHandler { AllowAutoRedirect = false, UseCookies = false })
    {
        BaseAddress = Deployment.Url,
        DefaultRequestHeaders = { Authorization = token is null ? null : new("Bearer", token) },
    };

    public RawMcpClient Mcp(string? token, string? workload = null) =>
        new(With(token), workload is null ? "/mcp" : $"/mcps/{workload}/mcp");

    /// <summary>A token that the provider signed, with these claims over a valid issuer and expiry.</summary>
    public async Task<string> MintAsync(object claims, string? issuer = null, string path = "mint") =>
        await (await Deployment.Http.PostAsJsonAsync($"{issuer ?? Issuer}/{path}", claims)).Content.ReadAsStringAsync();

    public Task<string> UserAsync(string sub, params string[] groups) => MintAsync(new { sub, groups, aud = Audience });

    public async Task<string> ApiTokenAsync(object wanted) =>
        (string)(await JsonOf(Deployment.Admin.PostAsJsonAsync("/api/v1beta/tokens", wanted)))["token"]!;

    /// <summary>A client as the TaskQueue service is one.</summary>
    public HttpClient ServiceFor(string caller) => new()
    {
        BaseAddress = Deployment.Url,
        DefaultRequestHeaders = { { InternalHeaders.Key, Deployment.ServiceKey }, { InternalHeaders.Caller, caller } },
    };

    /// <summary>The client id and secret that an agent finds in its environment.</summary>
    public async Task<string[]> AgentCredentialsAsync() =>
        (await Mcp(Deployment.AdminToken, "worker").CallTextAsync("credentials")).Split(' ');

    public async Task RestartRouterAsync()
    {
        await Deployment[Services.Router].KillAsync();
        await Deployment[Services.Router].StartAsync();
    }

    public async ValueTask DisposeAsync()
    {
        await (Deployment?.DisposeAsync() ?? default);
        await (_providers?.DisposeAsync() ?? default);
        Workspace.Dispose();
    }

    private async Task StartOnceAsync()
    {
        Requires.NodePackage("oidc-provider");
        _providers = new("node", [Script("identity-provider"), .. _ports.Select(port => $"{port}")]);
        AddWorkloads($"http://127.0.0.1:{_ports[2]}");
        Deployment = await Deployment.StartAsync(Workspace, settings: new Dictionary<string, string>
        {
            ["PLOINKY_AUTH"] = "oidc",
            ["PLOINKY_OIDC_ISSUER"] = Issuer,
            ["PLOINKY_OIDC_AUDIENCE"] = Audience,
            ["PLOINKY_OIDC_SCOPES"] = "profile",
            ["PLOINKY_OIDC_CLIENT_ID"] = "router",
            ["PLOINKY_OIDC_CLIENT_SECRET"] = ClientSecret,
            ["PLOINKY_OIDC_ADMIN_GROUP"] = "operators",
            ["PLOINKY_CORS_ORIGINS"] = Guest,
            ["PLOINKY_FORWARD_AUTHORIZATION"] = "trusted",
            ["PLOINKY_MAX_LOGIN_FAILURES"] = $"{MostFailures}",
        });
        await Eventually.Holds(
            () => _providers.HasExited ? throw new InvalidOperationException(_providers.Output) : _providers.Output.Contains("listening"),
            "the providers listen");
        foreach (var name in (string[])["worker", "mirror", "trusted", "private", "club"])
        {
            await Eventually.Gives(
                () => Mcp(Deployment.AdminToken, name).SendAsync("ping"),
                reply => Deployment[Services.Workloads].Process is { HasExited: true } workloads
                    ? throw new InvalidOperationException(workloads.Output)
                    : reply["result"] is not null,
                $"{name} answers");
        }

        await Deployment.WaitForAsync("exchanging", WorkloadState.Running);
    }

    private void AddWorkloads(string witness)
    {
        Workspace.Write(".ploinky/.secrets", $"EXCHANGE_SECRET={ClientSecret}\nSERVER_TOKEN=the-servers-own");
        Workspace.AddAgent("worker", """
            { "tools": [
                { "name": "echo", "command": "cat", "inputSchema": { "message": "string" } },
                { "name": "credentials", "command": "printf '%s %s' $PLOINKY_AGENT_CLIENT_ID $PLOINKY_AGENT_CLIENT_SECRET" }] }
            """);
        Workspace.WriteAgentFile("worker", "index.html", "<title>An agent's page</title>");
        Workspace.WriteAgentFile("mirror", "server.mjs", File.ReadAllText(Checkout.PathOf("tests/Ploinky.Router.Tests/own-server.mjs")));
        Workspace.AddAgent("mirror", null, """{ "agent": "node server.mjs" }""").Enable("test", "mirror", alias: "trusted");

        void Add(string name, string path, string more) =>
            Workspace.AddServer(name, $$"""{ "remote_url": "{{witness}}/{{path}}", {{more}} }""");
        Workspace.Write(".ploinky/virtual/club.yaml", $$"""
            name: club
            groupRef: default
            incomingAuth:
              type: oidc
              oidc: { issuer: "{{OtherIssuer}}", audience: "urn:club" }
              authz: { type: cedar, policies: ['permit(principal in THVGroup::"members", action, resource);'] }
            """);
        Add("plain", "open", "");
        Add("private", "open", $$""" "oidc_config": { "Issuer": "{{OtherIssuer}}", "Audience": "urn:private", "JWKSURL": "" } """);
        Add("forwarding", "guarded", """ "forward_caller_token": true, "remote_auth_config": { "bearer_token": "SERVER_TOKEN" } """);
        Add("exchanging", "guarded", $$"""
            "token_exchange_config": { "token_url": "{{Issuer}}/token", "client_id": "exchanger", "client_secret": "EXCHANGE_SECRET",
                                       "audience": "urn:backend", "scopes": ["read", "write"] }
            """);
    }
}

[Collection(SecuredGateway.Name)]
public abstract class SecuredTest(SecuredGateway secured) : IAsyncLifetime
{
    protected SecuredGateway Secured => secured;

    protected Deployment Ploinky => secured.Deployment;

    public async ValueTask InitializeAsync() => await secured.StartAsync();

    public ValueTask DisposeAsync()
    {
        GC.SuppressFinalize(this);
        return default;
    }

    protected static Task<JsonNode> JsonOf(Task<HttpResponseMessage> response) => SecuredGateway.JsonOf(response);

    protected static Task<JsonNode> WhoAmIAsync(HttpClient client) => JsonOf(client.GetAsync("/auth/whoami"));

    protected static async Task<int> StatusOf(Task<HttpResponseMessage> response) => (int)(await response).StatusCode;
}

using Ploinky.Core.Network;
using Ploinky.Router.Access;
using Ploinky.Router.Ambiguity;
using Ploinky.Router.Approvals;
using Ploinky.Router.Audit;
using Ploinky.Router.Authorization;
using Ploinky.Router.Bridge;
using Ploinky.Router.Calls;
using Ploinky.Router.Health;
using Ploinky.Router.Identity;
using Ploinky.Router.Login;
using Ploinky.Router.Mcp;
using Ploinky.Router.Oidc;
using Ploinky.Router.Pages;
using Ploinky.Router.Pins;
using Ploinky.Router.Policy;
using Ploinky.Router.Proxy;
using Ploinky.Router.ProxyPorts;
using Ploinky.Router.Replicas;
using Ploinky.Router.Rest;
using Ploinky.Router.StaticFiles;
using Ploinky.Router.Statistics;
using Ploinky.Router.Tasks;
using Ploinky.Router.Tokens;
using Ploinky.ServiceDefaults;
using Ploinky.ServiceDefaults.Bus;
using Ploinky.ServiceDefaults.Discovery;

var builder = Service.CreateBuilder(Services.Router, args);
builder.ListenAsGateway();
builder.ListenOnProxyPorts();
builder.AddAccessControl();
builder.AddBus(bus => bus.FollowWorkloads());
builder.Services.AddProxy().AddMcpRelay().AddRest().AddTasks().AddPolicy().AddSiblings().AddSingleton<AgentFiles>();

// Every call to a workload, however it came in, passes these steps in this order.
builder.Services
    .AddCallStep<CallTracing>()
    .AddCallStep<PolicyLookup>()
    .AddCallStep<Auditor>()
    .AddCallStep<KnownWorkloads>()
    .AddCallStep<ServerLogins>()
    .AddCallStep<OneReading>()
    .AddCallStep<CallCancellation>()
    .AddCallStep<ToolFilter>()
    .AddCallStep<RateLimits>()
    .AddCallStep<Authorizer>()
    .AddCallStep<ExactToolNames>()
    .AddCallStep<MirroredHeaders>()
    .AddCallStep<PinnedTools>()
    .AddCallStep<ListFilter>()
    .AddCallStep<ProxiedRequests>()
    .AddCallStep<ApprovalGate>()
    .AddCallStep<QueuedCalls>()
    .AddCallStep<TaskRuns>()
    .AddCallStep<CallHistory>()
    .AddCallStep<ToolRenaming>()
    .AddCallStep<CallStatistics>()
    .AddCallStep<ServerTaskIds>();

var app = builder.Build();
app.UseProxyPorts().UseRouting();
app.UseMiddleware<AccessAudit>();
app.UseAccessControl();

app.MapHealth().Allow(AccessRule.Anyone);
app.MapLogin().Allow(AccessRule.Anyone);
app.MapAgentToken().Allow(AccessRule.Anyone);
app.MapProtectedResources().Allow(AccessRule.Anyone);
app.MapAccount().Allow(AccessRule.AdminPages);
app.MapApiTokens().Allow(AccessRule.Admin);
app.MapAccessList().Allow(AccessRule.Admin);
app.MapAdminPages().Allow(AccessRule.AdminPages);
app.MapPageAssets().Allow(AccessRule.Anyone);
app.MapLoginLinks().Allow(AccessRule.Admin);
app.MapStatistics().Allow(AccessRule.Admin);
app.MapGuestPage().Allow(AccessRule.Anyone);
app.MapChatGuests().Allow(AccessRule.Anyone);
app.MapStatusPage().Allow(AccessRule.Readers);
app.MapService("/status/data", Services.Workloads).Allow(AccessRule.Readers);
app.MapBus().Allow(AccessRule.Services);
app.MapSiblings().Allow(AccessRule.Services);
app.MapMcp().Allow(AccessRule.Clients);
app.MapAgentApis().Allow(AccessRule.Clients);
app.MapTasks().Allow(AccessRule.Clients);
app.MapBrowserClient().Allow(AccessRule.Anyone);
app.MapService("/blobs", Services.BlobStore).Allow(AccessRule.Readers);
app.MapService("/explorer", Services.Explorer).Allow(AccessRule.Readers);
app.MapService("/{agent}/IDE-plugins", Services.Explorer).Allow(AccessRule.Readers);
app.MapPolicy().Allow(AccessRule.Admin);
app.MapService("/api/v1beta", Services.Workloads).Allow(AccessRule.Admin);
app.MapService("/api/doc", Services.Workloads).Allow(AccessRule.Readers);
app.MapService("/api/openapi.json", Services.Workloads).Allow(AccessRule.Readers);
app.MapService("/v0.1/servers", Services.Workloads).Allow(AccessRule.Readers);
app.MapAgentFiles().Allow(AccessRule.Readers);

await app.RunAsync();

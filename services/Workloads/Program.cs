using Ploinky.Core.Events;
using Ploinky.Core.Network;
using Ploinky.Core.Workspaces;
using Ploinky.ServiceDefaults;
using Ploinky.ServiceDefaults.Bus;
using Ploinky.ServiceDefaults.Replicas;
using Ploinky.Workloads.Api;
using Ploinky.Workloads.Consoles;
using Ploinky.Workloads.Containers;
using Ploinky.Workloads.Exec;
using Ploinky.Workloads.Hooks;
using Ploinky.Workloads.HostProcesses;
using Ploinky.Workloads.Lifecycle;
using Ploinky.Workloads.Probes;
using Ploinky.Workloads.Routing;
using Ploinky.Workloads.Servers;
using Ploinky.Workloads.Stdio;

var builder = Service.CreateBuilder(Services.Workloads, args);
builder.AddBus(bus => bus.Publishes<WorkloadsChanged>());

// Runtimes: where a workload can run.
builder.Services
    .AddSingleton(Installation.Find())
    .AddSingleton<AgentWiring>()
    .AddSingleton<AgentProbe>()
    .AddSingleton<ProcessRuntime>()
    .AddSingleton<EngineLocator>()
    .AddSingleton(PortableAgentServer.Create)
    .AddSingleton<ContainerNames>()
    .AddSingleton<Sweeper>()
    .AddIsolatingRuntime(builder.Configuration)
    .AddSingleton<StdioRuntime>()
    .AddSingleton<Launcher>();

// Hooks, probes and shells, and the way from a container to the Router.
builder.Services
    .AddSingleton<HookLedger>()
    .AddSingleton<HookContainers>()
    .AddSingleton<Installer>()
    .AddSingleton<AgentHooks>()
    .AddSingleton<HealthMonitor>()
    .AddSingleton<AgentControl>()
    .AddSingleton<ExecRelay>()
    .AddSingleton<WorkspaceExec>()
    .AddSingleton<RouterTunnels>();

// What should run, what does, and telling everyone else.
builder.Services
    .AddSingleton<KeeperTools>()
    .AddSingleton<Fleet>()
    .AddSingleton<Reconciler>()
    .AddSingleton<VirtualRoutes>()
    .AddSingleton<RouteTables>()
    .AddSingleton<Handover>().AddSingleton<IDrainable>(services => services.GetRequiredService<Handover>())
    .AddHostedService(services => services.GetRequiredService<Reconciler>())
    .AddHostedService<RoutePublisher>();

// The web terminal's and the chat's programs.
builder.Services
    .AddSingleton<ConsoleSettings>()
    .AddSingleton<OpenConsoles>()
    .AddHostedService(services => services.GetRequiredService<OpenConsoles>());

builder.Services.AddServerManagement(builder.Configuration).AddManagementApi(builder.Configuration);

var app = builder.Build();
app.UseServiceDefaults();
app.UseWebSockets();
app.MapRouteTable();
app.MapServerRoutes();
app.MapManagementApi();
app.MapGuestChats();
app.MapStatus();

await app.RunWhenActiveAsync(isVacated: () => !app.Services.GetRequiredService<Workspace>().IsRunning);

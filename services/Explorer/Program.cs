using Ploinky.Core.Events;
using Ploinky.Core.Network;
using Ploinky.Explorer;
using Ploinky.Explorer.Editing;
using Ploinky.Explorer.Ide;
using Ploinky.Explorer.Links;
using Ploinky.Explorer.Listing;
using Ploinky.Explorer.Mcp;
using Ploinky.Explorer.Paths;
using Ploinky.Explorer.Plugins;
using Ploinky.Explorer.Reading;
using Ploinky.Explorer.Searching;
using Ploinky.Explorer.Writing;
using Ploinky.ServiceDefaults;
using Ploinky.ServiceDefaults.Bus;

var builder = Service.CreateBuilder(Services.Explorer, args);
builder.AddBus(bus => bus.Publishes<FilesChanged>());
builder.Services
    .AddSingleton<ExplorerLimits>()
    .AddSingleton<Roots>()
    .AddSingleton<Gatherer>()
    .AddSingleton<PathLocks>()
    .AddSingleton<ChangeFeed>().AddHostedService(services => services.GetRequiredService<ChangeFeed>())
    .AddSingleton<Tickets>()
    .AddSingleton<PluginHomes>()
    .AddSingleton<PluginFiles>()
    .AddSingleton<PluginCatalog>().AddHostedService<PluginCheck>();

builder.AddFileServer(
    typeof(ReadTools),
    typeof(WriteTools),
    typeof(EditTools),
    typeof(VersionedTools),
    typeof(TransferTools),
    typeof(LinkTools),
    typeof(ListTools),
    typeof(TreeTools),
    typeof(SearchTools),
    typeof(ReplaceTools),
    typeof(PluginTools));

var app = builder.Build();
app.UseFileServerHealth();
app.UseServiceDefaults();
app.MapFileServer();
app.MapLinks();
app.MapIde();

await app.RunAsync();

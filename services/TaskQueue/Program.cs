using Ploinky.Core.Network;
using Ploinky.ServiceDefaults;
using Ploinky.ServiceDefaults.Bus;
using Ploinky.ServiceDefaults.Discovery;
using Ploinky.ServiceDefaults.Replicas;
using Ploinky.ServiceDefaults.Storage;
using Ploinky.TaskQueue;
using Ploinky.TaskQueue.Api;
using Ploinky.TaskQueue.Events;
using Ploinky.TaskQueue.Lifecycle;
using Ploinky.TaskQueue.Running;
using Ploinky.TaskQueue.Storage;
using Ploinky.TaskQueue.Upkeep;

var builder = Service.CreateBuilder(Services.TaskQueue, args);
builder.AddDatabase("tasks", typeof(StoreWriter).Assembly);
builder.AddBus(bus => bus.FollowWorkloads()
    .Publishes<TasksWaiting>().Subscribe<TasksWaiting, TasksWaitingConsumer>()
    .Publishes<TasksChanged>().Subscribe<TasksChanged, TasksChangedConsumer>());

// The Router has applied the limit on a message's size.
builder.WebHost.ConfigureKestrel(kestrel => kestrel.Limits.MaxRequestBodySize = null);

// The store, what may be done to it, and who hears of that.
builder.Services
    .AddSingleton(QueueSettings.Read(builder.Configuration))
    .AddSingleton<CommitListener>(services => services.GetRequiredService<Announcer>().Announce)
    .AddSingleton<StoreWriter>()
    .AddSingleton<StoreReader>()
    .AddSingleton<TaskCommands>()
    .AddSingleton<History>()
    .AddSingleton<Leases>()
    .AddSingleton<Watchers>()
    .AddSingleton<TaskFeed>()
    .AddSingleton<Announcer>()
    .AddHostedService(services => services.GetRequiredService<Announcer>());

// Running tasks, and looking after old ones.
builder.Services
    .AddSingleton<Replica>()
    .AddSingleton<AgentSlots>()
    .AddSingleton<ToolCaller>()
    .AddSingleton<TaskRunner>()
    .AddSingleton<Expiry>()
    .AddSingleton<QueueFileImport>()
    .AddSingleton<Dispatcher>()
    .AddSingleton<IDrainable>(services => services.GetRequiredService<Dispatcher>())
    .AddHostedService(services => services.GetRequiredService<Dispatcher>())
    .AddHostedService<Housekeeper>();

var app = builder.Build();
app.UseServiceDefaults();
app.MapTasks();

await app.RunAsync();

using Ploinky.Core.Events;
using Ploinky.Core.Network;
using Ploinky.ServiceDefaults;
using Ploinky.ServiceDefaults.Bus;
using Ploinky.ServiceDefaults.Replicas;
using Ploinky.ServiceDefaults.Storage;
using Ploinky.SoplangAgent.Commands;
using Ploinky.SoplangAgent.Editing;
using Ploinky.SoplangAgent.Files;
using Ploinky.SoplangAgent.Hosting;
using Ploinky.SoplangAgent.Storage;
using Ploinky.SoplangAgent.Sync;
using Ploinky.SoplangAgent.Tools;
using Ploinky.SoplangAgent.Video;

var builder = Service.CreateBuilder(Services.SoplangAgent, args);
builder.AddDatabase("soplang", typeof(RecordStore).Assembly);
builder.AddBus(bus => bus.Publishes<VariablesChanged>().Publishes<FilesChanged>().Subscribe<FilesChanged, FilesChangedConsumer>());

// The workspace: its thread, its store, and the commands that reach outside it.
builder.Services
    .AddSingleton<DocumentRoot>()
    .AddSingleton<RecordStore>()
    .AddSingleton<WorkQueue>()
    .AddSingleton<ToolLog>()
    .AddSingleton<ChangeFeed>()
    .AddSingleton<AgentCalls>()
    .AddSingleton<FileCommands>()
    .AddSingleton<Ffmpeg>()
    .AddSingleton<VideoCommand>()
    .AddSingleton<IDrainable, LastChanges>()
    .AddHostedService<WorkspaceThread>();

// Markdown: files into documents, and edits into files.
builder.Services
    .AddSingleton<MarkdownSync>()
    .AddSingleton<MarkdownWatcher>()
    .AddSingleton<DocumentFiles>()
    .AddHostedService(services => services.GetRequiredService<MarkdownWatcher>());

builder.AddTools();

var app = builder.Build();
app.UseServiceDefaults();
app.MapMcp("/mcp");

await app.RunWhenActiveAsync();

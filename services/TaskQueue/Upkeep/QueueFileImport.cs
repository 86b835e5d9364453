using Ploinky.Core.Configuration;
using Ploinky.Core.Files;
using Ploinky.Core.Tools;
using Ploinky.Core.Workloads;
using Ploinky.ServiceDefaults;
using Ploinky.TaskQueue.Storage;

namespace Ploinky.TaskQueue.Upkeep;

/// <summary>Moves the tasks of each agent's <see cref="QueueFile"/> into the store. They keep their ids, so a repeat is harmless.</summary>
internal sealed partial class QueueFileImport(
    StoreWriter store, IConfiguration configuration, TimeProvider time, ILogger<QueueFileImport> logger)
{
    private readonly Limit _fileLimit = configuration.Read(Limit.Message);
    private readonly Limit _configLimit = configuration.Read(Limit.ConfigFile);
    private readonly Dictionary<string, DateTime> _refused = [];

    public async Task RunAsync(RouteTable workloads)
    {
        var agents = workloads.Routes.Where(route => route is { Kind: WorkloadKind.Tools or WorkloadKind.Server, ProjectPath: not null });
        foreach (var folder in agents.GroupBy(route => route.ProjectPath))
        {
            var file = new FileInfo(Path.Join(folder.Key, QueueFile.Name));
            if (file is { Exists: true, Length: > 0, LinkTarget: null }
                && _refused.GetValueOrDefault(file.FullName) != file.LastWriteTimeUtc)
            {
                await ImportAsync(file, [.. folder]);
            }
        }
    }

    private async Task ImportAsync(FileInfo file, List<WorkloadRoute> agents)
    {
        var path = file.FullName;
        try
        {
            // Agents that work in one folder shared one file.
            var owners = agents.SelectMany(ToolsOf, (agent, tool) => (tool, agent.Name)).DistinctBy(owner => owner.tool).ToDictionary();
            var now = time.GetUtcNow().ToUnixTimeMilliseconds();
            var added = 0;
            var tasks = QueueFile.Read(path, _fileLimit, tool => owners.GetValueOrDefault(tool, agents[0].Name), now);
            foreach (var entries in tasks.Chunk(1000))
            {
                added += await store.WriteAsync(transaction =>
                    entries.Count(entry => transaction.Add(entry.Task, entry.Params) is not null));
            }

            // Left under its name, it would bring tasks back after they had expired.
            File.Move(path, $"{path}.imported", overwrite: true);
            LogImported(added, path);
        }
        catch (Exception e) when (e is InputException or IOException or UnauthorizedAccessException)
        {
            _refused[path] = file.LastWriteTimeUtc;
            LogRefused(e.Message);
        }
    }

    private IEnumerable<string> ToolsOf(WorkloadRoute agent)
    {
        try
        {
            return agent.CodePath is null
                ? []
                : ToolConfigReader.Read(Path.Join(agent.CodePath, ToolConfig.FileName), _configLimit).Tools.Select(tool => tool.Name);
        }
        catch (InputException)
        {
            return [];
        }
    }

    [LoggerMessage(LogLevel.Information, "Imported {Count} tasks from {Path}")]
    private partial void LogImported(int count, string path);

    [LoggerMessage(LogLevel.Warning, "A file of tasks was left where it is, and is read again when it changes. {Reason}")]
    private partial void LogRefused(string reason);
}

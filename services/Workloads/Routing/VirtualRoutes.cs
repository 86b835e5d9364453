using System.Security.Cryptography;
using System.Text;
using Ploinky.Core.Configuration;
using Ploinky.Core.Workloads;
using Ploinky.Core.Workspaces;
using Ploinky.Servers.Virtual;
using Ploinky.ServiceDefaults;

namespace Ploinky.Workloads.Routing;

/// <summary>The routes of the virtual servers. Nothing runs for them here: the Router answers them itself.</summary>
internal sealed partial class VirtualRoutes(Workspace workspace, IConfiguration configuration, ILogger<VirtualRoutes> logger)
{
    private readonly VirtualStore _store = new(workspace, configuration.Read(Limit.ConfigFile));
    private volatile List<WorkloadRoute> _defined = [];
    private List<string> _faults = [];

    public IReadOnlyList<string> Files => _store.Files;

    /// <param name="workloads">The names that are taken.</param>
    public void Reload(IEnumerable<string?> workloads)
    {
        var files = _store.ReadAll();
        var (taken, faults) = (workloads.ToHashSet(), files.Select(file => file.Fault).OfType<string>().ToList());
        faults.AddRange(
            from file in files
            from server in file.Servers
            where !taken.Add(server.Name)
            select $"{file.Path}:{server.Line}: The name '{server.Name}' is taken.");
        _defined = [.. files.OrderBy(file => file.Servers is []).SelectMany(RoutesOf)];
        try
        {
            _store.Remember(files);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            LogNotKept(e.Message);
        }

        faults.Except(_faults).ToList().ForEach(LogRefused);
        _faults = faults;
    }

    /// <summary>Those that files define, and then one for each group. An earlier route keeps its name.</summary>
    public IEnumerable<WorkloadRoute> Over(IReadOnlyList<WorkloadRoute> workloads)
    {
        var members = workloads.ToLookup(route => route.Group, route => route.Name);
        return _defined.Concat(members.Select(group => group.Key).OfType<string>().Select(group => Serving(group, new(group))))
            .Select(route => route.Virtual is { } server ? route with { Instance = InstanceOf(server, members[server.Group]) } : route);
    }

    private static WorkloadRoute Serving(string name, VirtualRoute server) =>
        new(name, WorkloadKind.Virtual, WorkloadState.Running) { Virtual = server };

    private static IEnumerable<WorkloadRoute> RoutesOf(VirtualFile file) => file.Servers is []
        ? VirtualStore.NamesIn(file)
            .Select(name => new WorkloadRoute(name, WorkloadKind.Virtual, WorkloadState.Error) { Message = file.Fault })
        : file.Servers.Select(server =>
            Serving(server.Name, new(server.Group, Path.GetFileName(file.Path), file.Text, file.Revision) { Oidc = server.Oidc }));

    /// <summary>With another definition or other members it is another server, and its clients are told to list again.</summary>
    private static string InstanceOf(VirtualRoute server, IEnumerable<string> members) =>
        Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes($"{server.Revision}/{string.Join('/', members)}")))[..16];

    [LoggerMessage(LogLevel.Error, "A virtual server's definition is refused, and any earlier one stays in force. {Fault}")]
    private partial void LogRefused(string fault);

    [LoggerMessage(LogLevel.Warning, "No copy of the virtual servers' definitions could be kept. {Reason}")]
    private partial void LogNotKept(string reason);
}

using System.Collections.Concurrent;
using Ploinky.Core.Configuration;
using Ploinky.Core.Files;
using Ploinky.Core.Tools;
using Ploinky.Core.Workloads;
using Ploinky.Policies;
using Ploinky.Router.Aggregation;
using Ploinky.Router.Backends;
using Ploinky.Router.Policy;
using Ploinky.Router.Rpc;
using Ploinky.ServiceDefaults;
using Ploinky.ServiceDefaults.Discovery;
using Ploinky.ServiceDefaults.Tasks;

namespace Ploinky.Router.Tasks;

/// <summary>Knows each workload's tools, even while it is down, because tasks are accepted then too.</summary>
internal sealed class ToolDirectory(
    WorkloadDirectory directory, Catalog catalog, PolicyBook book, IConfiguration configuration, TimeProvider time)
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    private readonly Limit _configLimit = configuration.Read(Limit.ConfigFile);
    private readonly ConcurrentDictionary<string, Knowledge> _known = new();

    /// <summary>Only an agent can have such tools, so no other workload is asked.</summary>
    public async ValueTask<bool> IsAsyncAsync(string workload, string tool, CancellationToken cancellation) =>
        await RouteAsync(workload, cancellation) is { Kind: WorkloadKind.Tools or WorkloadKind.Server } route
        && (await ToolsAsync(route, cancellation))?.GetValueOrDefault(tool) is { IsAsync: true };

    public async ValueTask<bool> NeedsOwnTaskAsync(string workload, string tool, CancellationToken cancellation) =>
        await RouteAsync(workload, cancellation) is { Kind: WorkloadKind.Server or WorkloadKind.Mcp } route
        && (await ToolsAsync(route, cancellation))?.GetValueOrDefault(tool) is { NeedsOwnTask: true };

    /// <summary>A call to a workload whose tools were never seen passes, and is judged when it runs.</summary>
    /// <exception cref="GatewayException">The workload or the tool is unknown, or the arguments do not fit.</exception>
    public async ValueTask CheckAsync(string workload, string tool, RawJson arguments, CancellationToken cancellation)
    {
        var route = await RouteAsync(workload, cancellation) ?? throw (directory.IsLoaded
            ? new GatewayException(Failure.UnknownWorkload, $"No workload is named '{workload}'.")
            : new GatewayException(Failure.QueueUnavailable, "The Router has not heard from the Workloads service yet."));

        // A server's tools can change while it runs, so it is asked again before anything is refused.
        if (Refusal(await ToolsAsync(route, cancellation)) is not null && Refusal(await LearnAsync(route, cancellation)) is { } refusal)
        {
            throw refusal;
        }

        GatewayException? Refusal(Dictionary<string, KnownTool>? tools) =>
            tools?.ContainsKey(tool) == false ? new(Failure.UnknownName, $"The workload '{workload}' has no tool '{tool}'.")
            : (arguments.IsObject ? tools?[tool].FaultIn(arguments) : "They must be an object.") is { } fault
                ? new(Failure.InvalidParams, $"Invalid arguments for tool {tool}: {fault}")
                : null;
    }

    private static string? RunOf(WorkloadRoute route) => route.State == WorkloadState.Running ? route.Instance : null;

    private async ValueTask<WorkloadRoute?> RouteAsync(string workload, CancellationToken cancellation) =>
        directory.Current.Find(workload) is { State: WorkloadState.Running } running
            ? running
            : await AwaitFirstStartAsync(workload, cancellation);

    /// <summary>A server that is starting for the first time is about to say which tools it has.</summary>
    private async Task<WorkloadRoute?> AwaitFirstStartAsync(string workload, CancellationToken cancellation) => (await directory.WhenAsync(
        table => table.Find(workload) is var route
            && (!BackendPool.IsNearlyReady(route) || route!.Kind == WorkloadKind.Tools || _known.ContainsKey(workload)),
        BackendPool.StartPatience,
        cancellation)).Find(workload);

    private ValueTask<Dictionary<string, KnownTool>?> ToolsAsync(WorkloadRoute route, CancellationToken cancellation) =>
        _known.TryGetValue(route.Name, out var known) && known.Run == RunOf(route) && known.View == book.For(route).Tools
        && (known.GuessedAt is not { } guessed || time.GetElapsedTime(guessed) < Patience)
            ? new(known.Tools)
            : new(LearnAsync(route, cancellation));

    private async Task<Dictionary<string, KnownTool>?> LearnAsync(WorkloadRoute route, CancellationToken cancellation)
    {
        var view = book.For(route).Tools;
        var known = await ListAsync(route, cancellation) is { } listed
            ? new Knowledge(RunOf(route), view, listed, GuessedAt: null)
            : new(RunOf(route), view, ReadConfig(route) ?? _known.GetValueOrDefault(route.Name)?.Tools, time.GetTimestamp());
        return (_known[route.Name] = known).Tools;
    }

    private async Task<Dictionary<string, KnownTool>?> ListAsync(WorkloadRoute route, CancellationToken cancellation)
    {
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        deadline.CancelAfter(Patience);
        try
        {
            return route.State == WorkloadState.Running
                ? (await catalog.ToolsOfAsync(route, deadline.Token)).Items.ToDictionary(tool => tool.Key, tool => KnownTool.Of(tool.Value))
                : null;
        }
        catch (Exception e) when (e is GatewayException or OperationCanceledException && !cancellation.IsCancellationRequested)
        {
            return null;
        }
    }

    private Dictionary<string, KnownTool>? ReadConfig(WorkloadRoute route)
    {
        try
        {
            return route is { Kind: WorkloadKind.Tools, CodePath: { } code }
                ? ToolConfigReader.Read(Path.Join(code, ToolConfig.FileName), _configLimit).Tools
                    .Select(tool => (Name: book.For(route).Tools.ShownAs(tool.Name), Known: KnownTool.Of(tool)))
                    .Where(tool => tool.Name is not null).ToDictionary(tool => tool.Name!, tool => tool.Known)
                : null;
        }
        catch (InputException)
        {
            return null;
        }
    }

    /// <param name="GuessedAt">Null if this run of the workload listed the tools itself.</param>
    private sealed record Knowledge(string? Run, ToolView View, Dictionary<string, KnownTool>? Tools, long? GuessedAt);
}

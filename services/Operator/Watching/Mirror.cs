using System.Collections.Immutable;
using System.Text.Json.Nodes;
using Ploinky.Cluster;
using Objects = System.Collections.Immutable.ImmutableSortedDictionary<string, System.Text.Json.Nodes.JsonObject>;

namespace Ploinky.Operator.Watching;

/// <summary>What the cluster has of every kind that matters here, kept in memory by a list and then a watch of each.</summary>
internal sealed partial class Mirror(ClusterApi cluster, OperatorSettings settings, TimeProvider time, ILogger<Mirror> logger)
{
    private static readonly Objects None = ImmutableSortedDictionary.Create<string, JsonObject>(StringComparer.Ordinal);
    private static readonly TimeSpan Retry = TimeSpan.FromSeconds(2);

    private readonly Dictionary<(Kind Kind, string Space), Objects> _objects = [];
    private readonly HashSet<Kind> _listed = [];
    private readonly Kind[] _kinds = [.. Kinds.Resources, .. Kinds.Parts];
    private readonly Lock _gate = new();

    /// <summary>Tells of a namespace in which the cluster has changed something.</summary>
    public event Action<string>? Changed;

    /// <summary>Until then, what is not known must not be taken for missing.</summary>
    public bool IsComplete
    {
        get
        {
            lock (_gate)
            {
                return _listed.Count == _kinds.Length;
            }
        }
    }

    /// <summary>By name. The objects are shared, and must not be changed.</summary>
    public Objects In(Kind kind, string space)
    {
        lock (_gate)
        {
            return _objects.GetValueOrDefault((kind, space), None);
        }
    }

    /// <summary>
    /// Notes the answer to a write, which the watch will bring only later. If the watch has been quicker, it knows better.
    /// </summary>
    public void Wrote(Kind kind, JsonObject? before, JsonObject after)
    {
        lock (_gate)
        {
            if (In(kind, after.Namespace).GetValueOrDefault(after.Name) == before)
            {
                Put(kind, after, isDeleted: false);
            }
        }
    }

    public Task RunAsync(CancellationToken stop) => Task.WhenAll(_kinds.Select(kind => FollowAsync(kind, stop)));

    private async Task FollowAsync(Kind kind, CancellationToken stop)
    {
        // Users' ConfigMaps hold profiles and policies. Of the other parts only our own matter.
        var selector = Kinds.Parts.Contains(kind) && kind != Kinds.ConfigMap ? $"{Metadata.ManagedBy}={OperatorSettings.Manager}" : null;
        for (string? version = null; ; await Task.Delay(Retry / 10, time, stop))
        {
            try
            {
                version ??= await ListAsync(kind, selector, stop);
                version = await cluster.WatchAsync(kind, settings.Watched, selector, version, Note, stop);
            }
            catch (Exception e) when (!stop.IsCancellationRequested)
            {
                LogUnwatched(kind.Name, e.Message);
                version = null;
                await Task.Delay(Retry, time, stop);
            }
        }

        void Note(JsonObject resource, bool isDeleted)
        {
            Put(kind, resource, isDeleted);
            Changed?.Invoke(resource.Namespace);
        }
    }

    private async Task<string> ListAsync(Kind kind, string? selector, CancellationToken stop)
    {
        var (items, version) = await cluster.ListAsync(kind, settings.Watched, selector, stop);
        List<string> spaces;
        lock (_gate)
        {
            spaces = [.. _objects.Keys.Where(key => key.Kind == kind).Select(key => key.Space).Union(items.Select(item => item.Namespace))];
            spaces.ForEach(space => _objects.Remove((kind, space)));
            items.ForEach(item => Put(kind, item, isDeleted: false));
            _listed.Add(kind);
        }

        spaces.ForEach(space => Changed?.Invoke(space));
        return version;
    }

    private void Put(Kind kind, JsonObject resource, bool isDeleted)
    {
        lock (_gate)
        {
            var known = In(kind, resource.Namespace);
            _objects[(kind, resource.Namespace)] = isDeleted ? known.Remove(resource.Name) : known.SetItem(resource.Name, resource);
        }
    }

    [LoggerMessage(LogLevel.Warning, "{Kind} cannot be watched, and is tried again: {Reason}")]
    private partial void LogUnwatched(string kind, string reason);
}

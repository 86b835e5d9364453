using System.Text.Json.Nodes;
using System.Threading.Channels;
using Ploinky.ServiceDefaults.Files;

namespace Ploinky.Deploy.Tests.Harness;

public sealed class RefusalException(int code, string message) : Exception(message)
{
    public int Code => code;
}

public sealed record Change(long Version, string Type, string Plural, JsonObject Json);

/// <summary>
/// What etcd and the API server's storage do: versions, generations, defaults, garbage collection and a history to watch.
/// </summary>
public sealed class ObjectStore
{
    private readonly Dictionary<(string Plural, string Space, string Name), JsonObject> _objects = [];
    private readonly List<Change> _history = [];
    private readonly List<Channel<Change>> _watches = [];
    private long _compacted;

    public Lock Gate { get; } = new();

    public long Version { get; private set; }

    public static string PluralOf(JsonNode resource) =>
        $"{resource["kind"]}".ToLowerInvariant() is var kind && kind.EndsWith('y') ? $"{kind[..^1]}ies" : $"{kind}s";

    public static IEnumerable<JsonObject> Parse(string yaml) =>
        YamlFile.ParseAll(yaml, "test.yaml").Select(one => one.ToJson()!.AsObject());

    /// <summary>As <c>kubectl apply</c> does.</summary>
    /// <param name="space">In place of the documents' own.</param>
    public void Apply(string space, string yaml)
    {
        foreach (var resource in Parse(yaml))
        {
            resource["metadata"]!["namespace"] = space;
            Write(resource, isNew: Find(PluralOf(resource), space, resource.Name) is null);
        }
    }

    public JsonObject? Find(string plural, string space, string name) => All(plural, space).Find(one => one.Name == name);

    /// <summary>Copies. Null stands for any kind, and any namespace.</summary>
    public List<JsonObject> All(string? plural = null, string? space = null)
    {
        lock (Gate)
        {
            return [.. _objects.Where(one => (plural ?? one.Key.Plural, space ?? one.Key.Space) == (one.Key.Plural, one.Key.Space))
                .OrderBy(one => one.Key).Select(one => one.Value.DeepClone().AsObject())];
        }
    }

    public JsonObject Write(JsonObject sent, bool isNew = false, bool isStatus = false)
    {
        lock (Gate)
        {
            var key = (Plural: PluralOf(sent), sent.Namespace, sent.Name);
            var old = _objects.GetValueOrDefault(key);
            if (isNew != (old is null) || (sent.ResourceVersion ?? old?.ResourceVersion) != old?.ResourceVersion)
            {
                throw old is null
                    ? new RefusalException(404, "not found")
                    : new RefusalException(409, isNew ? "already exists" : "the object has been modified");
            }

            var next = (isStatus ? old! : sent).DeepClone().AsObject();
            next.Remove("status");
            if ((isStatus ? sent : old)?["status"] is { } status)
            {
                next["status"] = status.DeepClone();
            }

            Default(next, old);
            var metadata = next["metadata"]!;
            metadata["uid"] = old?.Uid ?? $"{Guid.NewGuid()}";
            metadata["generation"] = ((long?)old?["metadata"]!["generation"] ?? 0)
                + (old is not null && JsonNode.DeepEquals(old["spec"], next["spec"]) ? 0 : 1);
            Record(isNew ? "ADDED" : "MODIFIED", key.Plural, _objects[key] = next);
            return next.DeepClone().AsObject();
        }
    }

    public void Edit(string plural, string space, string name, Action<JsonObject> change, bool isStatus = false)
    {
        lock (Gate)
        {
            var resource = Find(plural, space, name)!;
            change(resource);
            Write(resource, isStatus: isStatus);
        }
    }

    public JsonObject? Delete(string plural, string space, string name)
    {
        lock (Gate)
        {
            if (_objects.Remove((plural, space, name), out var gone))
            {
                Record("DELETED", plural, gone);
                All(space: space).FindAll(one => one.OwnerUid == gone.Uid).ForEach(one => Delete(PluralOf(one), space, one.Name));
            }

            return gone;
        }
    }

    /// <returns>Null if the history no longer reaches back so far.</returns>
    public Channel<Change>? Watch(long since)
    {
        lock (Gate)
        {
            if (since < _compacted)
            {
                return null;
            }

            _watches.Add(Channel.CreateUnbounded<Change>());
            _history.FindAll(change => change.Version > since).ForEach(change => _watches[^1].Writer.TryWrite(change));
            return _watches[^1];
        }
    }

    /// <summary>Makes changes that no watch hears of, and that are then too old to be asked for.</summary>
    public void Unwatched(Action change)
    {
        lock (Gate)
        {
            _watches.ForEach(watch => watch.Writer.TryComplete());
            _watches.Clear();
            change();
            _compacted = Version;
        }
    }

    /// <summary>Some of what a real server adds and rewrites, which must not look like drift.</summary>
    private static void Default(JsonObject next, JsonObject? old)
    {
        if ((string?)next["kind"] == "Service")
        {
            // A pod reaches only the first of the machine's loopback addresses, and it is the Operator's servers that pods call.
            var isOperators = (string?)next["metadata"]!["labels"]?[Metadata.ManagedBy] == "ploinky-operator";
            next["spec"]!["clusterIP"] = (string?)old?["spec"]!["clusterIP"]
                ?? (isOperators ? "127.0.0.1" : $"127.{Random.Shared.Next(1, 255)}.{Random.Shared.Next(255)}.{Random.Shared.Next(1, 255)}");
            next["spec"]!["type"] ??= "ClusterIP";
        }

        foreach (var container in (next["spec"] as JsonObject)?["template"]?["spec"]!["containers"]!.AsArray().Cast<JsonObject>() ?? [])
        {
            container["terminationMessagePath"] ??= "/dev/termination-log";
            container.Where(member => member.Value?.ToJsonString() is "false" or "[]").ToList()
                .ForEach(member => container.Remove(member.Key));
            if (container["resources"]?["limits"] is { } limits && $"{limits["cpu"]}" == "0.5")
            {
                limits["cpu"] = "500m";
            }
        }
    }

    private void Record(string type, string plural, JsonObject resource)
    {
        resource["metadata"]!["resourceVersion"] = $"{++Version}";
        _history.Add(new(Version, type, plural, resource.DeepClone().AsObject()));
        _watches.ForEach(watch => watch.Writer.TryWrite(_history[^1]));
    }
}

using System.Collections.Concurrent;
using System.Security.Cryptography;
using System.Text.Json;
using System.Text.Json.Nodes;
using Ploinky.Core;
using Ploinky.Core.Files;
using Ploinky.Core.Workspaces;
using Ploinky.Router.Audit;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Pins;

/// <summary>A tool that its server now defines otherwise than its pin does.</summary>
/// <param name="Pinned">Missing for a tool that is new.</param>
internal sealed record HeldTool(string Workload, string Tool, JsonBytes Pinned, JsonBytes Current)
{
    /// <summary>Lets the admin accept exactly what was shown.</summary>
    public string Digest => Convert.ToHexStringLower(SHA256.HashData(Current.Span))[..32];
}

/// <summary>The accepted definition of each pinned tool, and the tools that differ from theirs.</summary>
internal sealed partial class PinStore(Workspace workspace, AuditLog audit, ILogger<PinStore> logger)
{
    private static readonly JsonDocumentOptions AnyDepth = new() { MaxDepth = 900 };

    private readonly StateFile _file = new(workspace, workspace.StateFile("pins.json"));
    private readonly ConcurrentDictionary<(string Workload, string Tool), HeldTool> _held = new();
    private readonly Lock _gate = new();
    private volatile Dictionary<string, Dictionary<string, JsonBytes>> _pins = [];
    private (long, DateTime)? _stamp;

    public IEnumerable<HeldTool> Held => _held.OrderBy(entry => entry.Key).Select(entry => entry.Value);

    public bool IsHeld(string workload, string tool) => _held.ContainsKey((workload, tool));

    /// <summary>Whether this is the definition that was accepted. If it is not, the tool is held.</summary>
    public bool Compare(string workload, string tool, JsonBytes definition)
    {
        // _meta is not for the model, and some servers put changing things there.
        var current = definition.With(("_meta", default));
        var pinned = _pins.GetValueOrDefault(workload)?.GetValueOrDefault(tool) ?? default;
        if (!pinned.IsMissing && AreEqual(pinned, current))
        {
            _held.TryRemove((workload, tool), out _);
            return true;
        }

        var held = new HeldTool(workload, tool, pinned, current);
        if (_held.GetValueOrDefault((workload, tool))?.Digest != held.Digest)
        {
            _held[(workload, tool)] = held;
            LogHeld(tool, workload);
            audit.Note(
                "tool_held", Outcomes.Denied, new("tool", tool, Workload: workload), reason: $"Its definition is now {held.Digest}.");
        }

        return false;
    }

    /// <summary>Takes a workload's whole list. The first that has any tools is trusted, and becomes its pins.</summary>
    /// <exception cref="GatewayException">The pins cannot be read or stored.</exception>
    public void Review(string workload, OrderedDictionary<string, JsonBytes> tools)
    {
        if (tools.Count > 0 && !_pins.ContainsKey(workload))
        {
            Change(all => all[workload] ??= new JsonObject(
                tools.Select(tool => KeyValuePair.Create<string, JsonNode?>(tool.Key, tool.Value.With(("_meta", default)).ToString()))));
        }

        foreach (var (name, definition) in tools)
        {
            Compare(workload, name, definition);
        }

        foreach (var gone in _held.Keys.Where(key => key.Workload == workload && !tools.ContainsKey(key.Tool)))
        {
            _held.TryRemove(gone, out _);
        }
    }

    public void Accept(HeldTool tool)
    {
        Change(all => (all[tool.Workload] ??= new JsonObject())[tool.Tool] = tool.Current.ToString());
        _held.TryRemove(KeyValuePair.Create((tool.Workload, tool.Tool), tool));
    }

    /// <summary>Reads the file if it has changed, as it does when another Router accepts a tool. Returns whether it had.</summary>
    public bool Refresh()
    {
        lock (_gate)
        {
            var (before, now) = (_stamp, _stamp = Stamp());
            try
            {
                _pins = before == now ? _pins : Read();
            }
            catch (Exception e) when (e is InputException or JsonException)
            {
                LogUnreadable(e.Message);
            }

            return before is not null && before != now;
        }
    }

    private static bool AreEqual(JsonBytes one, JsonBytes other)
    {
        try
        {
            return one.Span.SequenceEqual(other.Span)
                || JsonElement.DeepEquals(JsonElement.Parse(one.Span, AnyDepth), JsonElement.Parse(other.Span, AnyDepth));
        }
        catch (Exception e) when (e is InvalidOperationException or ArgumentException)
        {
            // Half a surrogate pair, or a number too large to compare.
            return false;
        }
    }

    private (long, DateTime) Stamp() => new FileInfo(_file.Path) is { Exists: true } file ? (file.Length, file.LastWriteTimeUtc) : default;

    /// <summary>Definitions are kept as text, so that they come back byte for byte.</summary>
    private Dictionary<string, Dictionary<string, JsonBytes>> Read() => _file.Read()["workloads"]?.Members.ToDictionary(
        workload => workload.Key,
        workload => workload.Value.Members.ToDictionary(
            tool => tool.Key, tool => JsonBytes.Literal(JsonElement.Parse(tool.Value.AsText(), AnyDepth).GetRawText()))) ?? [];

    private void Change(Action<JsonNode> change)
    {
        try
        {
            lock (_gate)
            {
                _ = Read();
                _file.Change(root => change(root["workloads"] ??= new JsonObject()));
                (_stamp, _pins) = (Stamp(), Read());
            }
        }
        catch (Exception e) when (e is PloinkyException or JsonException or IOException or UnauthorizedAccessException)
        {
            LogUnreadable(e.Message);
            throw new GatewayException(Failure.Unavailable, "The pinned definitions cannot be read or stored. The Router's log says why.");
        }
    }

    [LoggerMessage(LogLevel.Warning, "The tool '{Tool}' of '{Workload}' is new or has changed, and is held. See 'ploinky pins'.")]
    private partial void LogHeld(string tool, string workload);

    [LoggerMessage(LogLevel.Error, "The pins cannot be read or stored. {Reason}")]
    private partial void LogUnreadable(string reason);
}

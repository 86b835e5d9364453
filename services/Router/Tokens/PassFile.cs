using System.Collections.Frozen;
using System.Text.Json.Nodes;
using Ploinky.Core.Files;
using Ploinky.Core.Workspaces;

namespace Ploinky.Router.Tokens;

/// <summary>
/// Passes by their secrets' hashes. A known one is read from memory. One that another Router makes is good here at once, and one that it
/// ends is refused within a second.
/// </summary>
internal sealed partial class PassFile : IDisposable
{
    private const string Member = "passes";

    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(1);

    private readonly Lock _gate = new();
    private readonly StateFile _file;
    private readonly ILogger _logger;
    private readonly ITimer _timer;
    private volatile FrozenDictionary<string, Pass> _passes = FrozenDictionary<string, Pass>.Empty;
    private (long, DateTime) _stamp;

    public PassFile(Workspace workspace, string name, TimeProvider time, ILogger logger)
    {
        (_file, _logger) = (new(workspace, Path.Join(workspace.State, name)), logger);
        Reload();
        _timer = time.CreateTimer(_ => Reload(), null, Interval, Interval);
    }

    public IReadOnlyDictionary<string, Pass> Current => _passes;

    /// <summary>As the file has them at this moment.</summary>
    public IReadOnlyDictionary<string, Pass> Latest()
    {
        Reload();
        return _passes;
    }

    public Pass? Find(string hash) => Current.GetValueOrDefault(hash) ?? Latest().GetValueOrDefault(hash);

    /// <exception cref="InputException">The file is damaged, and is left as it is.</exception>
    public void Change(Action<Dictionary<string, Pass>> change)
    {
        lock (_gate)
        {
            Dictionary<string, Pass> passes = [];
            _file.Change(root =>
            {
                change(passes = Read());
                root[Member] = new JsonObject(passes.Select(pass => KeyValuePair.Create<string, JsonNode?>(pass.Key, pass.Value.ToJson())));
            });
            _passes = passes.ToFrozenDictionary();
        }
    }

    public void Dispose() => _timer.Dispose();

    private Dictionary<string, Pass> Read() =>
        _file.Read()[Member]?.Members.ToDictionary(member => member.Key, member => Pass.Read(member.Value)) ?? [];

    private void Reload()
    {
        lock (_gate)
        {
            try
            {
                var stamp = new FileInfo(_file.Path) is { Exists: true } file ? (file.Length, file.LastWriteTimeUtc) : default;
                if (stamp != _stamp)
                {
                    _stamp = stamp;
                    _passes = Read().ToFrozenDictionary();
                }
            }
            catch (Exception e) when (e is InputException or IOException or UnauthorizedAccessException)
            {
                // What was lost may have been a revocation.
                _passes = FrozenDictionary<string, Pass>.Empty;
                LogUnreadable(_logger, e.Message);
            }
        }
    }

    [LoggerMessage(LogLevel.Error, "Nothing in this file is accepted until it is mended or removed. {Fault}")]
    private static partial void LogUnreadable(ILogger logger, string fault);
}

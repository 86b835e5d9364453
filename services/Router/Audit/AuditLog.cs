using System.Buffers;
using System.Collections.Concurrent;
using System.Diagnostics.Metrics;
using System.Text.Json;
using Ploinky.Core;
using Ploinky.Core.Configuration;
using Ploinky.Core.Workspaces;
using Ploinky.Policies;
using Ploinky.Router.Calls;
using Ploinky.Router.Rpc;
using Ploinky.ServiceDefaults;

namespace Ploinky.Router.Audit;

/// <summary>
/// Takes events without waiting, and writes them in batches. If the disk cannot keep up, the log says how many were lost.
/// </summary>
internal sealed partial class AuditLog(
    Workspace workspace, IConfiguration configuration, IMeterFactory meters, TimeProvider time, ILogger<AuditLog> logger)
    : BackgroundService
{
    private const int BatchBytes = 256 * 1024;

    /// <summary>Short, so that few events live to see a garbage collection.</summary>
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(20);
    private static readonly TimeSpan Retry = TimeSpan.FromSeconds(1);

    private readonly long _fileBytes = configuration.Read(new Limit("PLOINKY_AUDIT_FILE_BYTES", 64 * Limit.MiB, "bytes")).Value;
    private readonly int _files = (int)Math.Min(configuration.Read(new Limit("PLOINKY_AUDIT_FILES", 10, "files")).Value, 500);
    private readonly long _room = configuration.Read(new Limit("PLOINKY_AUDIT_BUFFER_BYTES", 64 * Limit.MiB, "bytes")).Value;
    private readonly string _path = Path.Join(workspace.StateFile("audit"), "audit.log");
    private readonly Counter<long> _lostCounter = meters.Create("Ploinky.Router").CreateCounter<long>("ploinky.audit.lost");
    private readonly ConcurrentQueue<AuditEvent> _waiting = new();
    private readonly ArrayBufferWriter<byte> _batch = new();
    private readonly Signal _arrived = new();
    private readonly Lock _writing = new();
    private readonly HashSet<string> _failing = [];
    private long _weight;
    private long _lost;

    public void Add(AuditEvent entry)
    {
        if (Volatile.Read(ref _weight) > _room)
        {
            Interlocked.Increment(ref _lost);
            _lostCounter.Add(1);
            return;
        }

        Enqueue(entry);
    }

    /// <summary>For what changes the rules or waits for the admin, which is logged whatever the policy says.</summary>
    public void Note(string type, string outcome, AuditTarget target, CallOrigin? by = null, string? reason = null, string? task = null) =>
        Add(new(type, outcome, target with { Name = AuditEvent.Cut(target.Name) })
        {
            At = time.GetUtcNow(),
            Caller = by?.Caller,
            Peer = by?.Peer ?? default,
            Reason = AuditEvent.Cut(reason),
            TaskId = task,
        });

    /// <summary>Every line so far, the newest first.</summary>
    public IEnumerable<ReadOnlyMemory<byte>> Read()
    {
        Flush();
        return FileAt(_path).ReadBackwards();
    }

    /// <summary>Runs after the server has stopped, so the last calls are written too.</summary>
    public override void Dispose()
    {
        Flush();
        base.Dispose();
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        for (var isWritten = true; !stoppingToken.IsCancellationRequested; isWritten = Flush())
        {
            await (isWritten ? _arrived.WaitAsync(Timeout.InfiniteTimeSpan, time, stoppingToken) : Task.CompletedTask);
            await Task.Delay(isWritten ? Pause : Retry, time, stoppingToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private void Enqueue(AuditEvent entry)
    {
        Interlocked.Add(ref _weight, entry.Weight);
        _waiting.Enqueue(entry);
        _arrived.Set();
    }

    private AuditFile FileAt(string path) => new(path, _fileBytes, _files);

    /// <summary>False if the log cannot be written. The batch is then kept for the next time.</summary>
    private bool Flush()
    {
        lock (_writing)
        {
            for (var left = _waiting.Count; _batch.WrittenCount == 0 || TryAppend(_path, _batch.WrittenSpan);)
            {
                _batch.ResetWrittenCount();
                if (Interlocked.Exchange(ref _lost, 0) is > 0 and var lost)
                {
                    var reason = $"{lost} events were lost, because the log could not be written fast enough.";
                    Enqueue(new("audit_gap", Outcomes.Error, new("audit", null)) { At = time.GetUtcNow(), Reason = reason });
                    left = _waiting.Count;
                }

                if (left <= 0)
                {
                    return true;
                }

                left -= Math.Max(1, FillBatch());
            }

            return false;
        }
    }

    private int FillBatch()
    {
        var count = 0;
        Dictionary<string, ArrayBufferWriter<byte>> copies = [];
        using var json = new Utf8JsonWriter(_batch, new() { Encoder = RpcMessage.Plain.Encoder, SkipValidation = true });
        for (; _batch.WrittenCount < Math.Min(BatchBytes, _fileBytes / 4 + 1) && _waiting.TryDequeue(out var entry); count++)
        {
            var start = _batch.WrittenCount;
            Interlocked.Add(ref _weight, -entry.Weight);
            entry.WriteTo(json);
            json.Flush();
            json.Reset();
            _batch.Write("\n"u8);
            foreach (var file in entry.Config?.LogFiles ?? [])
            {
                (copies.GetValueOrDefault(file) ?? (copies[file] = new())).Write(_batch.WrittenSpan[start..]);
            }
        }

        foreach (var (file, lines) in copies)
        {
            _ = Path.GetFullPath(file, workspace.Root) is var path && path != _path && TryAppend(path, lines.WrittenSpan);
        }

        return count;
    }

    private bool TryAppend(string path, ReadOnlySpan<byte> lines)
    {
        try
        {
            if (path == AuditConfig.StandardOutput)
            {
                Console.Out.Write(System.Text.Encoding.UTF8.GetString(lines));
                return true;
            }

            FileAt(path).Append(lines);
            _failing.Remove(path);
            return true;
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or PloinkyException or NotSupportedException)
        {
            if (_failing.Add(path))
            {
                LogNotWritten(path, e.Message);
            }

            return false;
        }
    }

    [LoggerMessage(LogLevel.Error, "The audit log {Path} cannot be written. {Reason}")]
    private partial void LogNotWritten(string path, string reason);
}

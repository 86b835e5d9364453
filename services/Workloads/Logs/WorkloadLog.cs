using System.Runtime.CompilerServices;
using System.Text;
using System.Threading.Channels;

namespace Ploinky.Workloads.Logs;

/// <summary>
/// A workload's latest output, over all its runs, with its secrets blanked. Its size is bounded whatever the workload prints.
/// </summary>
internal sealed class WorkloadLog
{
    private const string NotePrefix = "[ploinky] ";
    private const int MaxLines = 1000;
    private const int MaxLineLength = 4096;

    /// <summary>Blanking a value such as "true" or "8080" would only make the log unreadable.</summary>
    private const int ShortestSecret = 6;

    private readonly Queue<string> _lines = new();
    private readonly HashSet<ChannelWriter<string>> _followers = [];
    private string[] _secrets = [];

    /// <summary>Adds to the values that are blanked. Earlier ones stay, as the run that had them may still be printing.</summary>
    public void Blank(IEnumerable<string> secrets) => _secrets =
    [
        .. _secrets.Union(secrets.SelectMany(secret => secret.Split('\n')))
            .Where(secret => secret.Length >= ShortestSecret)
            .OrderByDescending(secret => secret.Length),
    ];

    public string Blanked(string text) => _secrets.Aggregate(text, (rest, secret) => rest.Replace(secret, "***", StringComparison.Ordinal));

    /// <summary>A line from Ploinky itself. Null is ignored.</summary>
    public void Note(string? message)
    {
        if (message is not null)
        {
            Add(NotePrefix + message);
        }
    }

    public static bool IsNote(string line) => line.StartsWith(NotePrefix, StringComparison.Ordinal);

    public IEnumerable<string> Notes() => Tail().Where(IsNote);

    /// <summary>Takes lines from <paramref name="output"/> until it ends.</summary>
    public async Task CaptureAsync(Stream output)
    {
        using var reader = new StreamReader(output, Encoding.UTF8);
        var line = new StringBuilder();
        var buffer = new char[2048];
        while (await reader.ReadAsync(buffer) is > 0 and var count)
        {
            foreach (var c in buffer.AsSpan(0, count))
            {
                if (c == '\n')
                {
                    Add(line.ToString().TrimEnd('\r'));
                    line.Clear();
                }
                else if (line.Length < 4 * MaxLineLength)
                {
                    // Longer than what is kept, so that a secret across the cut is still recognised.
                    line.Append(c);
                }
            }
        }

        if (line.Length > 0)
        {
            Add(line.ToString());
        }
    }

    public IReadOnlyList<string> Tail(int count = MaxLines)
    {
        lock (_lines)
        {
            return [.. _lines.TakeLast(count)];
        }
    }

    /// <summary>The last lines, then each new one. A reader that falls behind loses lines and holds up nobody.</summary>
    public async IAsyncEnumerable<string> FollowAsync(int count, [EnumeratorCancellation] CancellationToken cancellation)
    {
        var channel = Channel.CreateBounded<string>(
            new BoundedChannelOptions(2 * MaxLines) { FullMode = BoundedChannelFullMode.DropOldest });
        lock (_lines)
        {
            _lines.TakeLast(count).ToList().ForEach(line => channel.Writer.TryWrite(line));
            _followers.Add(channel.Writer);
        }

        try
        {
            await foreach (var line in channel.Reader.ReadAllAsync(cancellation))
            {
                yield return line;
            }
        }
        finally
        {
            lock (_lines)
            {
                _followers.Remove(channel.Writer);
            }
        }
    }

    public void Close()
    {
        lock (_lines)
        {
            _followers.ToList().ForEach(follower => follower.TryComplete());
        }
    }

    public void Add(string line)
    {
        line = Blanked(line);
        line = line.Length > MaxLineLength ? line[..MaxLineLength] + "…" : line;
        lock (_lines)
        {
            _lines.Enqueue(line);
            if (_lines.Count > MaxLines)
            {
                _lines.Dequeue();
            }

            foreach (var follower in _followers)
            {
                follower.TryWrite(line);
            }
        }
    }
}

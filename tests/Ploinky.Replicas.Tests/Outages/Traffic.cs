using System.Collections.Concurrent;
using System.Net.Http.Json;
using System.Security.Cryptography;
using System.Text.Json.Nodes;
using static Ploinky.Replicas.Tests.Replies;

namespace Ploinky.Replicas.Tests.Outages;

/// <summary>Clients that keep working through nginx, repeat nothing, and note what was acknowledged and what failed.</summary>
public sealed class Traffic(Cluster cluster) : IAsyncDisposable
{
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(60);

    private readonly CancellationTokenSource _stop = new();
    private readonly ConcurrentDictionary<string, int> _successes = new();
    private readonly ConcurrentDictionary<string, int> _tasks = new();
    private readonly ConcurrentDictionary<string, byte[]> _blobs = new();
    private readonly List<Task> _clients = [];
    private int _numbers;

    public ConcurrentQueue<string> Failures { get; } = new();

    private HttpClient Http => cluster.Front;

    /// <param name="work">Is given a number that no other turn has.</param>
    public Traffic Of(string kind, Func<int, Task> work)
    {
        _successes[kind] = 0;
        _clients.Add(Task.Run(async () =>
        {
            for (; !_stop.IsCancellationRequested; await Task.Delay(Pause))
            {
                try
                {
                    await work(Interlocked.Increment(ref _numbers));
                    _successes[kind]++;
                }
                catch (Exception e)
                {
                    Failures.Enqueue($"{kind}: {e.Message}");
                }
            }
        }));
        return this;
    }

    public Traffic OfCalls(string workload, string tool, Func<int, object> arguments, string? expected = null) =>
        Of($"{workload} {tool}", async n =>
            Assert.Contains(expected ?? $"{n}", await new RawMcpClient(Http, $"/mcps/{workload}/mcp").CallTextAsync(tool, arguments(n))));

    public Traffic OfTasks(string tool = "cat", int every = 1)
    {
        var turns = 0;
        return Of($"{tool} tasks", async n =>
        {
            if (turns++ % every == 0)
            {
                var task = await JsonAsync(Http.PostAsJsonAsync("/tasks", new { agent = "work", tool, arguments = new { n } }));
                Assert.True(_tasks.TryAdd($"{task["id"]}", n));
            }
        });
    }

    public Traffic OfBlobs() => Of("blobs", async n =>
    {
        var bytes = new byte[n * 997 % 300_000];
        new Random(n).NextBytes(bytes);
        _blobs[$"{(await JsonAsync(Http.PostAsync("/blobs", new ByteArrayContent(bytes))))["id"]}"] = SHA256.HashData(bytes);
    });

    /// <summary>Returns when these kinds of client, or all, have each succeeded a few more times.</summary>
    public async Task GoesOnAsync(params string[] kinds)
    {
        var before = _successes.Where(kind => kinds is [] || kinds.Contains(kind.Key)).ToList();
        await Eventually.Gives(
            () => Task.FromResult(string.Concat(before.Where(kind => _successes[kind.Key] < kind.Value + 4)
                .Select(kind => $"{kind.Key} are stuck. {Failures.LastOrDefault()} "))),
            stuck => stuck is "",
            "the traffic goes on");
    }

    /// <summary>Stops, and checks that every acknowledged task ends with its own result and every acknowledged blob is whole.</summary>
    /// <returns>The tasks.</returns>
    public async Task<List<JsonNode>> VerifyAsync()
    {
        await DisposeAsync();
        ConcurrentBag<JsonNode> ended = [];
        await Parallel.ForEachAsync(_tasks, async (entry, _) =>
        {
            var task = await JsonAsync(Http.GetAsync($"/tasks/{entry.Key}?wait=25", CancellationToken.None));
            Assert.True($"{task["status"]}" == "completed", task.ToJsonString());
            Assert.Equal(entry.Value, (int)JsonNode.Parse($"{task["stdout"]}")!["input"]!["n"]!);
            ended.Add(task);
        });
        await Parallel.ForEachAsync(_blobs, async (blob, cancellation) =>
            Assert.Equal(blob.Value, SHA256.HashData(await Http.GetByteArrayAsync($"/blobs/{blob.Key}", cancellation))));

        TestContext.Current.SendDiagnosticMessage(
            $"{_tasks.Count} tasks and {_blobs.Count} blobs verified; {_successes.Values.Sum()} turns succeeded, {Failures.Count} failed");
        return [.. ended];
    }

    public async ValueTask DisposeAsync()
    {
        await _stop.CancelAsync();
        await Task.WhenAll(_clients);
    }
}

using System.Collections.Concurrent;
using System.Text.Json;
using System.Threading.Channels;
using Microsoft.Extensions.Time.Testing;
using Ploinky.ServiceDefaults.Files;
using Ploinky.Workflows.Definitions;
using Ploinky.Workflows.Running;

namespace Ploinky.Workflows.Tests;

/// <summary>Tools, a journal and a clock in memory. The tool <c>fail</c> fails, <c>hang</c> never answers, and any other echoes.</summary>
internal sealed class World : FakeTimeProvider, IToolbox, IStepJournal
{
    private readonly Channel<TimeSpan> _timers = Channel.CreateUnbounded<TimeSpan>();

    public ConcurrentQueue<string> Calls { get; } = [];

    public ConcurrentDictionary<string, JsonElement> Kept { get; init; } = [];

    public string Schema { get; init; } = "{}";

    public Elicit? Ask { get; init; }

    /// <summary>Awaited in each call, with the step's key.</summary>
    public Func<string, CancellationToken, Task> During { get; init; } = (_, _) => Task.CompletedTask;

    public static Workflow Read(string yaml) => WorkflowReader.Read(YamlFile.Parse($"name: flow\n{yaml}", "flow.yaml"));

    public static Elicit Answering(string answer) => (_, _, _) => Task.FromResult(Values.Parse(answer));

    public Task<JsonElement> RunAsync(Workflow workflow, string arguments = "{}") =>
        WorkflowRun.RunAsync(workflow, Values.Parse(arguments), new("run", this, this) { Ask = Ask, Journal = this }, default);

    /// <summary>The result's structured content.</summary>
    public async Task<string> RunAsync(string yaml, string arguments = "{}") =>
        (await RunAsync(Read(yaml), arguments)).At("structuredContent").ToJson();

    /// <summary>Waits until a timer of this length has been set, and lets it run out.</summary>
    public async Task ElapseAsync(int seconds)
    {
        await _timers.Reader.ReadAllAsync().FirstAsync(due => due.TotalSeconds == seconds).AsTask().WaitAsync(Eventually.Deadline);
        Advance(TimeSpan.FromSeconds(seconds));
    }

    public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
    {
        var timer = base.CreateTimer(callback, state, dueTime, period);
        _timers.Writer.TryWrite(dueTime);
        return timer;
    }

    public ValueTask<JsonElement> SchemaOfAsync(string tool, CancellationToken cancellation) => new(Values.Parse(Schema));

    public async Task<JsonElement> CallAsync(string tool, JsonElement arguments, string attempt, CancellationToken cancellation)
    {
        var key = attempt.Split('#')[0];
        Calls.Enqueue(key);
        await During(key, cancellation);
        await Task.Delay(tool == "hang" ? Timeout.Infinite : 0, cancellation);
        return tool == "fail" || arguments.At("fail").ValueKind == JsonValueKind.True
            ? Values.Parse("""{"isError":true,"content":[{"type":"text","text":"Broken."}]}""")
            : arguments.At("message") is { ValueKind: JsonValueKind.String } message
            ? Values.Parse($$"""{"content":[{"type":"text","text":{{message.ToJson()}}}]}""")
            : Values.Object(("structuredContent", arguments));
    }

    public Task<IReadOnlyDictionary<string, JsonElement>> ReadAsync(CancellationToken cancellation) =>
        Task.FromResult<IReadOnlyDictionary<string, JsonElement>>(Kept);

    public Task KeepAsync(string key, JsonElement record) => Task.FromResult(Kept[key] = record);
}

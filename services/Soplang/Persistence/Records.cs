using System.Buffers;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;
using Ploinky.Soplang.Documents;
using Ploinky.Soplang.Graph;
using Ploinky.Soplang.Values;

namespace Ploinky.Soplang.Persistence;

/// <summary>One document, one variable or the counters. A store keeps these by key and need not look inside.</summary>
public readonly record struct StoredRecord(long Key, string Json);

/// <summary>To be applied to the store as a whole or not at all.</summary>
/// <param name="Written">Made as they are read, so that a large build's are never all in memory. Read them before the save returns.</param>
public sealed record ChangeSet(IEnumerable<StoredRecord> Written, IReadOnlyList<long> Deleted);

/// <summary>Turns a workspace into records and back.</summary>
internal static class Records
{
    private const long CountersKey = 0;

    private static readonly JsonWriterOptions Compact =
        new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping, SkipValidation = true };

    public static ChangeSet? Unsaved(Journal journal) =>
        journal is { Variables.Count: 0, Documents.Count: 0, Deleted.Count: 0 } ? null : new(Written(journal), [.. journal.Deleted]);

    /// <summary>Runs no command. Afterwards every variable is pending, and those that were stale when saved are dirty.</summary>
    public static void Restore(Runtime runtime, IEnumerable<StoredRecord> records)
    {
        var graph = runtime.Graph;
        List<(Variable Variable, SavedVariable Saved)> variables = [];
        foreach (var (key, json) in records.OrderBy(record => record.Key))
        {
            switch (JsonSerializer.Deserialize(json, RecordJson.Default.Record))
            {
                case { Counters: { Version: > Counters.CurrentVersion } counters }:
                    throw new SoplangException($"The SOPLang store has format {counters.Version}, which needs a newer Ploinky.");
                case { Counters: { } counters }:
                    runtime.Journal.Counters = counters;
                    break;
                case { Document: { } document }:
                    runtime.Documents.Add(key, document);
                    break;
                case { Variable: { } saved }:
                    var variable = graph.Node(saved.Id);
                    saved.Fill(variable, key, graph);
                    graph.Define(variable, saved.Definition, runtime.Scheduler);
                    variables.Add((variable, saved));
                    break;
            }
        }

        foreach (var (variable, saved) in variables)
        {
            graph.Link(variable);
            graph.SetTarget(variable, saved.Target is { } target ? graph.Node(target) : null);
            graph.SetFault(variable, saved.Fault);
            variable.Culprit = saved.Culprit is { } culprit ? graph.Find(culprit) : null;
            (variable.Owner is { } owner ? owner.Children ??= [] : runtime.Documents.Get(variable.Id.Document).Variables).Add(variable);
            variable.Root.Descendants += variable.Owner is null ? 0 : 1;
        }

        variables.ForEach(restored => Scheduler.Schedule(restored.Variable));
        runtime.Documents.All.ToList().ForEach(runtime.Documents.Compile);
        runtime.Journal.Announced = [];
    }

    private static IEnumerable<StoredRecord> Written(Journal journal)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using var writer = new Utf8JsonWriter(buffer, Compact);
        var records = journal.Documents.Select(entry => (entry.Key, new Record { Document = entry.Value.Content }))
            .Concat(journal.Variables.Select(entry => (entry.Key, new Record { Variable = SavedVariable.Of(entry.Value) })))
            .Prepend((CountersKey, new Record { Counters = journal.Counters }));
        foreach (var (key, record) in records)
        {
            buffer.ResetWrittenCount();
            writer.Reset();
            JsonSerializer.Serialize(writer, record, RecordJson.Default.Record);
            yield return new StoredRecord(key, Encoding.UTF8.GetString(buffer.WrittenSpan));
        }
    }
}

internal sealed record Record
{
    public Counters? Counters { get; init; }

    public SoplangDocument? Document { get; init; }

    public SavedVariable? Variable { get; init; }
}

[JsonSourceGenerationOptions(
    JsonSerializerDefaults.Web,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingDefault,
    UseStringEnumConverter = true,
    MaxDepth = 2 * ValueJson.MaxDepth)]
[JsonSerializable(typeof(Record))]
internal sealed partial class RecordJson : JsonSerializerContext;

using System.Buffers;
using System.Text.Encodings.Web;
using System.Text.Json;
using Ploinky.TaskQueue.Lifecycle;

namespace Ploinky.TaskQueue.Storage;

/// <summary>
/// Stores many calls with two statements, each given its rows as one JSON array. A statement for each call would cost as much
/// as relaying the call did.
/// </summary>
internal static class CallRows
{
    private const string Seq = "CAST(value->>0 AS BIGINT)";
    private const string Started = "CAST(value->>6 AS BIGINT)";
    private const string Ended = "CAST(value->>7 AS BIGINT)";

    private static readonly JsonWriterOptions Plain =
        new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping, SkipValidation = true };

    /// <returns>How many were new.</returns>
    public static int Insert(Statements sql, IReadOnlyList<EndedCall> calls, long firstNumber)
    {
        ArrayBufferWriter<byte> heads = new(calls.Count * 128 + 2), bodies = new();
        using (Utf8JsonWriter head = new(heads, Plain), body = new(bodies, Plain))
        {
            head.WriteStartArray();
            body.WriteStartArray();
            foreach (var (at, call) in calls.Index())
            {
                WriteHead(head, firstNumber + at, call);
                WriteBody(body, firstNumber + at, call.Call);
            }

            head.WriteEndArray();
            body.WriteEndArray();
        }

        var rows = sql.AreSqlite ? "jsonb_each($1)" : "jsonb_array_elements($1::jsonb)";
        var added = sql.Execute(
            $"""
            INSERT INTO tasks_heads (
              seq, place, revision, id, agent, tool, caller, status, created_at, started_at, updated_at, ended_at, error, kind, attempts)
            SELECT {Seq}, {Seq}, {Seq}, value->>1, value->>2, value->>3, value->>4, value->>5, {Started}, {Started}, {Ended}, {Ended},
              value->>8, 'call', 1
            FROM {rows} WHERE true ON CONFLICT (id) DO NOTHING
            """,
            RawJson.Of(heads.WrittenSpan));
        sql.Execute(
            $"""
            INSERT INTO tasks_bodies (seq, params, result)
            SELECT {Seq}, value->>1, value->>2 FROM {rows} WHERE (SELECT true FROM tasks_heads WHERE seq = {Seq})
            """,
            RawJson.Of(bodies.WrittenSpan));
        return added;
    }

    private static void WriteHead(Utf8JsonWriter row, long number, EndedCall ended)
    {
        var call = ended.Call;
        row.WriteStartArray();
        row.WriteNumberValue(number);
        foreach (var text in (ReadOnlySpan<string>)[call.Id, call.Agent, Outcome.Shorten(call.Tool), call.Caller])
        {
            row.WriteStringValue(Sql.Storable(text));
        }

        row.WriteStringValue(ended.Status switch { TaskState.Completed => "completed", var other => TaskCommands.NameOf(other) });
        row.WriteNumberValue(call.StartedAt);
        row.WriteNumberValue(call.EndedAt);
        row.WriteStringValue(Sql.Storable(ended.Error));
        row.WriteEndArray();
    }

    private static void WriteBody(Utf8JsonWriter row, long number, CallRecord call)
    {
        if ((call.Params ?? call.Result) is not null)
        {
            row.WriteStartArray();
            row.WriteNumberValue(number);
            row.WriteStringValue(call.Params?.Text);
            row.WriteStringValue(call.Result?.Text);
            row.WriteEndArray();
        }
    }
}

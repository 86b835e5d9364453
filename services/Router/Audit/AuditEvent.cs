using System.Text;
using System.Text.Json;
using Ploinky.Policies;
using Ploinky.Router.Access;
using Ploinky.Router.Calls;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Audit;

internal static class Outcomes
{
    public const string Success = "success";

    /// <summary>The request was wrong, or was given up.</summary>
    public const string Failure = "failure";

    /// <summary>The workload or the Router let the caller down.</summary>
    public const string Error = "error";
    public const string Denied = "denied";

    /// <summary>The workload answered, with an error.</summary>
    public const string ApplicationError = "application_error";

    public static string Of(RpcMessage reply) => reply.IsFailure ? ApplicationError : Success;

    public static string Of(Exception failure) => failure switch
    {
        GatewayException { Grounds: not null } or GatewayException { HttpStatus: 403 or 429 } => Denied,
        GatewayException { HttpStatus: < 500 } or OperationCanceledException => Failure,
        _ => Error,
    };
}

internal readonly record struct AuditTarget(string Type, string? Name, string? Method = null, string? Workload = null);

/// <summary>A request's or a reply's JSON, or as much of its start as may be kept.</summary>
internal readonly record struct AuditData(byte[]? Bytes, bool IsCut)
{
    public static AuditData Of(JsonBytes json, int most) =>
        json.IsMissing ? default : new(json.Span[..Math.Min(most, json.Span.Length)].ToArray(), json.Span.Length > most);
}

/// <summary>One line of the audit log, in ToolHive's shape. It holds on to no connection and no whole message.</summary>
internal sealed record AuditEvent(string Type, string Outcome, AuditTarget Target)
{
    private const int MostCharacters = 2000;

    public DateTimeOffset At { get; init; }

    /// <summary>The configuration that asked for it. What the admin decides is logged without one.</summary>
    public AuditConfig? Config { get; init; }

    public Caller? Caller { get; init; }

    public Peer Peer { get; init; }

    public JsonBytes ClientInfo { get; init; }

    public TimeSpan? Duration { get; init; }

    public string? Transport { get; init; }

    public string? TaskId { get; init; }

    public string? TraceId { get; init; }

    public string? Reason { get; init; }

    public AuditData Request { get; init; }

    public AuditData Response { get; init; }

    /// <summary>About how much memory it keeps alive.</summary>
    public int Weight => 512 + (Request.Bytes?.Length ?? 0) + (Response.Bytes?.Length ?? 0);

    /// <summary>Text that a caller chose could be as long as a message.</summary>
    public static string? Cut(string? text) =>
        text is { Length: > MostCharacters } ? $"{text[..(MostCharacters - (char.IsLowSurrogate(text[MostCharacters]) ? 1 : 0))]}…" : text;

    public void WriteTo(Utf8JsonWriter json)
    {
        json.WriteStartObject();
        json.WriteString("audit_id"u8, NewId());
        json.WriteString("type"u8, Type);
        json.WriteString("logged_at"u8, At.UtcDateTime);
        json.WriteString("outcome"u8, Outcome);
        json.WriteString("component"u8, Config?.Component ?? Target.Workload ?? "ploinky");
        json.WriteStartObject("source"u8);
        json.WriteString("type"u8, Peer.Address is null ? "local"u8 : "network"u8);
        json.WriteString(
            "value"u8, (Peer.Address is { IsIPv4MappedToIPv6: true } ? Peer.Address.MapToIPv4() : Peer.Address)?.ToString() ?? "");
        json.WriteEndObject();
        json.WriteStartObject("subjects"u8);
        json.WriteString("user"u8, Caller?.Name ?? "ploinky");
        if (Caller is not null && Caller.Claims.TryGetProperty("sub"u8, out var subject))
        {
            json.WritePropertyName("user_id"u8);
            subject.WriteTo(json);
        }

        Write(json, "client_name"u8, ClientInfo.IsMissing ? null : Cut(ClientInfo["name"].Text));
        json.WriteEndObject();
        json.WriteStartObject("target"u8);
        json.WriteString("type"u8, Target.Type);
        Write(json, "name"u8, Target.Name);
        Write(json, "method"u8, Target.Method);
        Write(json, "endpoint"u8, Peer.Path);
        Write(json, "workload"u8, Target.Workload);
        json.WriteEndObject();
        WriteMetadata(json);
        if (Request.Bytes is not null || Response.Bytes is not null)
        {
            json.WriteStartObject("data"u8);
            Write(json, "request", Request);
            Write(json, "response", Response);
            json.WriteEndObject();
        }

        json.WriteEndObject();
    }

    /// <summary>A version 4 UUID. It has to be unique and not secret, so it need not cost a system call.</summary>
    private static Guid NewId()
    {
        Span<byte> bytes = stackalloc byte[16];
        Random.Shared.NextBytes(bytes);
        (bytes[6], bytes[8]) = ((byte)((bytes[6] & 0x0F) | 0x40), (byte)((bytes[8] & 0x3F) | 0x80));
        return new(bytes, bigEndian: true);
    }

    private static void Write(Utf8JsonWriter json, ReadOnlySpan<byte> name, string? value)
    {
        if (value is not null)
        {
            json.WriteString(name, value);
        }
    }

    private static void Write(Utf8JsonWriter json, string name, AuditData data)
    {
        if (data.IsCut)
        {
            json.WriteString(name, Encoding.UTF8.GetString(data.Bytes!));
            json.WriteBoolean($"{name}_truncated", true);
        }
        else if (data.Bytes is { } bytes)
        {
            // In valid JSON a line end can only be space between tokens, and here it would start another event.
            bytes.AsSpan().Replace((byte)'\n', (byte)' ');
            bytes.AsSpan().Replace((byte)'\r', (byte)' ');
            json.WritePropertyName(name);
            json.WriteRawValue(bytes, skipInputValidation: true);
        }
    }

    private void WriteMetadata(Utf8JsonWriter json)
    {
        json.WriteStartObject("metadata"u8);
        json.WriteStartObject("extra"u8);
        if (Duration is { } duration)
        {
            json.WriteNumber("duration_ms"u8, (long)duration.TotalMilliseconds);
        }

        Write(json, "transport"u8, Transport);
        Write(json, "task_id"u8, TaskId);
        Write(json, "trace_id"u8, TraceId);
        Write(json, "reason"u8, Reason);
        json.WriteEndObject();
        json.WriteEndObject();
    }
}

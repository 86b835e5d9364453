using System.Text.Json;
using System.Text.Unicode;
using Ploinky.Core.Configuration;
using Ploinky.Core.Files;

namespace Ploinky.Router.Rpc;

/// <summary>Checks a message and finds its parts in one pass, building nothing but the few strings that routing needs.</summary>
internal ref struct RpcParser
{
    private Utf8JsonReader _reader;
    private Range? _version, _id, _method, _params, _result, _error, _name, _uri, _agentAt, _meta;
    private string? _methodText, _nameText, _uriText, _agent;
    private string? _fault;

    private RpcParser(ReadOnlySpan<byte> json, int maxDepth) => _reader = new(json, new() { MaxDepth = maxDepth });

    private readonly bool IsAtHalfPair => _reader.ValueIsEscaped && HalfPairs.AreIn(_reader.ValueSpan);

    /// <exception cref="GatewayException">The bytes are not JSON, or not one JSON-RPC message.</exception>
    public static RpcMessage Parse(ReadOnlyMemory<byte> bytes, int maxDepth) =>
        ParseIfRpc(bytes, maxDepth)
            ?? throw new GatewayException(Failure.InvalidRequest, "This is not a JSON-RPC message: it has no \"jsonrpc\": \"2.0\".");

    /// <summary>As <see cref="Parse"/>, but null for a JSON object that makes no claim to be JSON-RPC.</summary>
    public static RpcMessage? ParseIfRpc(ReadOnlyMemory<byte> bytes, int maxDepth)
    {
        var parser = new RpcParser(bytes.Span, maxDepth);
        try
        {
            return Utf8.IsValid(bytes.Span) ? parser.ReadMessage(bytes) : throw new JsonException("It is not UTF-8.");
        }
        catch (JsonException e)
        {
            throw NotJson(e, bytes.Span, maxDepth);
        }
    }

    /// <summary>The members of a batch, or null if the bytes are not a JSON array.</summary>
    public static List<ReadOnlyMemory<byte>>? SplitBatch(ReadOnlyMemory<byte> bytes, int maxDepth)
    {
        if (bytes.Span.TrimStart(" \t\r\n"u8) is not [(byte)'[', ..])
        {
            return null;
        }

        var parser = new RpcParser(bytes.Span, maxDepth);
        List<ReadOnlyMemory<byte>> members = [];
        try
        {
            parser._reader.Read();
            while (parser._reader.Read() && parser._reader.TokenType != JsonTokenType.EndArray)
            {
                members.Add(bytes[parser.SkipValue()]);
            }

            parser._reader.Read();
            return members;
        }
        catch (JsonException e)
        {
            throw NotJson(e, bytes.Span, maxDepth);
        }
    }

    private static GatewayException NotJson(Exception cause, ReadOnlySpan<byte> json, int maxDepth) => IsTooDeep(json, maxDepth)
        ? new(Failure.InvalidRequest, (Limit.JsonDepth with { Value = maxDepth }).ExceededBy("The message's nesting"))
        : new(Failure.NotJson, $"The message is not valid JSON: {cause.Message}");

    /// <summary>Whether the nesting comes before any other fault. The reader throws the same exception for both.</summary>
    private static bool IsTooDeep(ReadOnlySpan<byte> json, int maxDepth)
    {
        var reader = new Utf8JsonReader(json, new() { MaxDepth = int.MaxValue });
        try
        {
            while (reader.Read())
            {
                if (reader.CurrentDepth >= maxDepth && reader.TokenType is JsonTokenType.StartObject or JsonTokenType.StartArray)
                {
                    return true;
                }
            }
        }
        catch (JsonException)
        {
            // The other fault came first.
        }

        return false;
    }

    private RpcMessage? ReadMessage(ReadOnlyMemory<byte> bytes)
    {
        _reader.Read();
        var isObject = _reader.TokenType == JsonTokenType.StartObject;
        if (isObject)
        {
            ReadEnvelope();
        }
        else
        {
            _reader.Skip();
        }

        // Fails on anything after the value, so that broken JSON is reported as that before any other fault.
        _reader.Read();
        if (isObject && _version is null)
        {
            return null;
        }

        var fault = isObject ? _fault ?? ShapeFault(bytes.Span) : "A message must be a JSON object.";

        // The member that the server will read, whichever others the caller has added.
        var byUri = _methodText?.Contains("resources/", StringComparison.Ordinal) == true;
        return fault is not null ? throw new GatewayException(Failure.InvalidRequest, fault) : new(bytes)
        {
            Method = _methodText,
            Name = byUri ? _uriText : _nameText,
            Agent = _agent ?? (_meta is { } meta ? new JsonBytes(bytes[meta])["router"]["agent"].Text : null),
            IdAt = _id,
            NameAt = byUri ? _uri : _name,
            ParamsAt = _params,
            MetaAt = _meta,
            ResultAt = _result,
            ErrorAt = _error,
        };
    }

    private readonly string? ShapeFault(ReadOnlySpan<byte> json)
    {
        var id = _id is { } at ? (char)json[at.Start] : '0';
        return this switch
        {
            _ when !json[_version!.Value].SequenceEqual("\"2.0\""u8) => "\"jsonrpc\" must be \"2.0\".",
            { _method: null } =>
                _id is null || (_result is null) == (_error is null)
                    ? "A message needs a \"method\", or an \"id\" and a result or error."
                    : null,
            { _methodText: null } => "\"method\" must be a string.",
            _ when id is not ('"' or '-' or (>= '0' and <= '9')) => "\"id\" must be a string or a number.",
            _ when _params is { } parameters && json[parameters.Start] != '{' => "\"params\" must be an object.",
            _ => null,
        };
    }

    private void ReadEnvelope()
    {
        while (NextMember())
        {
            if (_reader.ValueTextEquals("jsonrpc"u8))
            {
                Take(ref _version);
            }
            else if (_reader.ValueTextEquals("id"u8))
            {
                Take(ref _id);
            }
            else if (_reader.ValueTextEquals("method"u8))
            {
                _methodText = TakeText(ref _method);
            }
            else if (_reader.ValueTextEquals("params"u8))
            {
                ReadParams();
            }
            else if (_reader.ValueTextEquals("result"u8))
            {
                Take(ref _result);
            }
            else if (_reader.ValueTextEquals("error"u8))
            {
                Take(ref _error);
            }
            else
            {
                _reader.Skip();
            }
        }
    }

    private void ReadParams()
    {
        _reader.Read();
        var start = (int)_reader.TokenStartIndex;
        var isObject = _reader.TokenType == JsonTokenType.StartObject;
        while (isObject && NextMember())
        {
            if (_reader.ValueTextEquals("name"u8))
            {
                _nameText = TakeText(ref _name);
            }
            else if (_reader.ValueTextEquals("uri"u8))
            {
                _uriText = TakeText(ref _uri);
            }
            else if (_reader.ValueTextEquals("agent"u8))
            {
                _agent = TakeText(ref _agentAt);
            }
            else if (_reader.ValueTextEquals("_meta"u8))
            {
                Take(ref _meta);
            }
            else
            {
                _reader.Skip();
            }
        }

        _reader.Skip();
        Record(ref _params, start..(int)_reader.BytesConsumed);
    }

    /// <summary>Passes over a key that is no text, and so is none that the Router knows.</summary>
    private bool NextMember()
    {
        while (_reader.Read() && _reader.TokenType == JsonTokenType.PropertyName && IsAtHalfPair)
        {
            _reader.Skip();
        }

        return _reader.TokenType == JsonTokenType.PropertyName;
    }

    private Range SkipValue()
    {
        var start = (int)_reader.TokenStartIndex;
        _reader.Skip();
        return start..(int)_reader.BytesConsumed;
    }

    private void Take(scoped ref Range? place)
    {
        _reader.Read();
        Record(ref place, SkipValue());
    }

    private string? TakeText(scoped ref Range? place)
    {
        Take(ref place);
        if (_reader.TokenType != JsonTokenType.String)
        {
            return null;
        }

        _fault ??= IsAtHalfPair ? "A method, name or URI cannot hold half of a surrogate pair." : null;
        return _fault is null ? _reader.GetString() : null;
    }

    /// <summary>A backend might read the other of two equal keys, and do something that the Router never saw.</summary>
    private void Record(scoped ref Range? place, Range range)
    {
        _fault ??= place is null ? null : "The message repeats a key.";
        place = range;
    }
}

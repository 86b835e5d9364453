using System.Buffers.Text;
using System.Security.Cryptography;
using System.Text;
using Ploinky.Core.Network;
using Ploinky.Core.Workspaces;
using Ploinky.Router.Calls;
using Ploinky.Router.Replicas;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Sessions;

/// <summary>
/// A session id carries what the client said in <c>initialize</c>, signed together with the caller's name. So any Router can serve the
/// session, before and after a restart, and no other caller can use it.
/// </summary>
internal sealed class SessionIds(WorkspaceKeys keys, Siblings siblings)
{
    public const int Longest = 2048;

    private const string Format = "p1.";
    private const int MostCapabilityBytes = 800;
    private const int MostInfoBytes = 200;
    private const int MostEnded = 10_000;

    private readonly byte[] _key = Encoding.UTF8.GetBytes(keys.ServiceKey);

    // Saves checking the signature on every call. A collision only costs the next check.
    private readonly Verified?[] _recent = new Verified?[4096];
    private readonly HashSet<string> _ended = [];
    private readonly Queue<string> _endedInOrder = new();

    public string Issue(string caller, ClientProfile client)
    {
        var facts = JsonBytes.Array([JsonBytes.Of(client.Revision), Brief(client.Capabilities), BriefInfo(client.Info)]);
        var unique = siblings.Mark + Base64Url.EncodeToString(RandomNumberGenerator.GetBytes(15));
        var body = $"{Format}{unique}.{Base64Url.EncodeToString(facts.Span)}";
        return $"{body}.{Sign(caller, body)}";
    }

    /// <summary>An id that the Router did not make, such as one that a client chose, is only a label for its caller's calls.</summary>
    /// <returns>Null if the session has ended, or is not this caller's.</returns>
    public ClientProfile? Read(string caller, string id)
    {
        ref var slot = ref SlotOf(id);
        if (slot is { } known && known.Id == id && known.Caller == caller)
        {
            return known.Client;
        }

        if (!id.StartsWith(Format, StringComparison.Ordinal))
        {
            return ClientProfile.Unknown;
        }

        if (id.Split('.') is not [_, _, var facts, var signature]
            || !InternalHeaders.KeyMatches(signature, Sign(caller, id[..^(signature.Length + 1)])))
        {
            return null;
        }

        var items = new JsonBytes(Base64Url.DecodeFromChars(facts)).Items();
        lock (_ended)
        {
            return _ended.Contains(signature)
                ? null
                : (slot = new(id, caller, new(items[0].Text!, items[1], items[2]["name"].IsMissing ? default : items[2]))).Client;
        }
    }

    /// <summary>Only the latest are remembered, and only in memory.</summary>
    public void End(string id)
    {
        var signature = id[(id.LastIndexOf('.') + 1)..];
        lock (_ended)
        {
            SlotOf(id) = null;
            if (id.StartsWith(Format, StringComparison.Ordinal) && _ended.Add(signature))
            {
                _endedInOrder.Enqueue(signature);
            }

            if (_endedInOrder.Count > MostEnded)
            {
                _ended.Remove(_endedInOrder.Dequeue());
            }
        }
    }

    /// <summary>Capabilities that would make too long a header are cut down to those that the Router acts on.</summary>
    private static JsonBytes Brief(JsonBytes capabilities) => capabilities.Span.Length <= MostCapabilityBytes
        ? capabilities
        : JsonBytes.Object(
            ("elicitation", Flags(capabilities["elicitation"], "form", "url")),
            ("sampling", Flags(capabilities["sampling"], "tools", "context")),
            ("roots", Flags(capabilities["roots"])));

    private static JsonBytes Flags(JsonBytes capability, params string[] names) => capability.IsObject
        ? JsonBytes.Object([.. names.Where(name => capability[name].IsObject).Select(name => (name, JsonBytes.EmptyObject))])
        : default;

    private static JsonBytes BriefInfo(JsonBytes info) =>
        JsonBytes.Object(("name", info["name"]), ("version", info["version"])) is { Span.Length: <= MostInfoBytes } brief
            ? brief
            : JsonBytes.EmptyObject;

    private ref Verified? SlotOf(string id) => ref _recent[(uint)id.GetHashCode() % _recent.Length];

    private string Sign(string caller, string body) =>
        Base64Url.EncodeToString(HMACSHA256.HashData(_key, Encoding.UTF8.GetBytes($"session:{body}:{caller}")).AsSpan(0, 18));

    private sealed record Verified(string Id, string Caller, ClientProfile Client);
}

using System.Text;
using Ploinky.Router.Rpc;
using Ploinky.ServiceDefaults.Tasks;

namespace Ploinky.Router.Tasks;

/// <summary>Takes messages apart and puts them together without rewriting what a client or a workload wrote.</summary>
internal static class RawMessages
{
    public static RawJson? Part(this RpcMessage message, Range? at) => at is { } range ? RawJson.Of(message.Bytes.Span[range]) : null;

    public static RawJson Params(this RpcMessage request) => request.Part(request.ParamsAt) ?? RawJson.EmptyObject;

    public static RpcMessage WithParams(this RpcMessage request, RawJson parameters) =>
        Parse($$"""{"jsonrpc":"2.0","id":0,"method":"{{request.Method}}","params":{{parameters}}}""");

    public static RpcMessage Result(RawJson result) => Parse($$"""{"jsonrpc":"2.0","id":null,"result":{{result}}}""");

    public static RpcMessage Error(RawJson error) => Parse($$"""{"jsonrpc":"2.0","id":null,"error":{{error}}}""");

    /// <summary>The object with a member set in the object that it holds under <paramref name="parent"/>.</summary>
    public static RawJson WithIn(this RawJson json, string parent, string name, RawJson? value) =>
        json.With(parent, (json[parent] is { IsObject: true } inner ? inner : RawJson.EmptyObject).With(name, value));

    private static RpcMessage Parse(string message) => RpcParser.Parse(Encoding.UTF8.GetBytes(message), int.MaxValue);
}

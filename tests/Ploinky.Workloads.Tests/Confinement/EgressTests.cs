using System.IO.Pipelines;
using System.Text;
using CsCheck;
using Ploinky.Core.Network;
using Ploinky.Core.Servers;
using Ploinky.Workloads.Confinement;

namespace Ploinky.Workloads.Tests.Confinement;

public sealed class EgressTests
{
    [Theory]
    [InlineData("GET http://127.0.0.1:PORT/a/%2e%2e/b?c HTTP/1.1\r\nHost: other.example\r\nProxy-Connection: keep-alive\r\nX: y")]
    [InlineData("CONNECT 127.0.0.1:PORT HTTP/1.1\r\n\r\nGET /a/%2e%2e/b?c HTTP/1.1\r\nHost: 127.0.0.1:PORT\r\nConnection: close\r\nX: y")]
    public async Task An_allowed_request_arrives_as_a_direct_one_would(string request)
    {
        using var server = new Witness("hello");
        var answer = await AskAsync(new(["127.0.0.1"], [server.Address.Port], AnyHost: false), request, server, []);
        Assert.EndsWith($"hello\nGET /a/%2e%2e/b?c HTTP/1.1\nHost: {server.Address}\nConnection: close\nX: y", answer);
    }

    [Theory]
    [InlineData("127.0.0.2", "CONNECT 127.0.0.1:PORT HTTP/1.1", 403)]
    [InlineData("localhost", "CONNECT localhost:PORT HTTP/1.1", 403)]
    [InlineData(null, "CONNECT 127.0.0.1:PORT HTTP/1.1", 403)]
    [InlineData(null, "CONNECT [::ffff:127.0.0.1]:PORT HTTP/1.1", 403)]
    [InlineData(null, "GET http://2130706433:PORT/ HTTP/1.1", 403)]
    [InlineData(null, "GET http://host.docker.internal:PORT/ HTTP/1.1", 403)]
    [InlineData("host.docker.internal", "GET http://HOST.docker.internal.:PORT/ HTTP/1.1", 200)]
    [InlineData("127.0.0.2", "GET http://127.0.0.2@127.0.0.1:PORT/ HTTP/1.1", 400)]
    [InlineData("127.0.0.1", "GET / HTTP/1.1\r\nHost: 127.0.0.1:PORT", 400)]
    [InlineData("127.0.0.1", "CONNECT 127.0.0.1 HTTP/1.1", 400)]
    public async Task This_machine_is_reached_only_if_the_list_names_it(string? allowed, string request, int status)
    {
        using var server = new Witness("hello");
        List<string> notes = [];
        var answer = await AskAsync(new(allowed is null ? [] : [allowed], [], AnyHost: allowed is null), request, server, notes);

        Assert.StartsWith($"HTTP/1.1 {status}", answer);
        Assert.Equal((status == 200 ? 1 : 0, status == 403 ? 1 : 0), (server.Visits, notes.Count));
    }

    [Fact]
    public void Connections_carry_their_own_bytes_in_order() => Gen.Int[0, 700_000].Array[1, 4].Check(15, sizes => Task.Run(async () =>
    {
        using var over = new CancellationTokenSource(Eventually.Deadline);
        var near = Connect(connection => connection.CopyToAsync(connection), over.Token);

        // One that nobody reads must hold up no other.
        _ = near.Open().WriteAsync(new byte[2_000_000]).AsTask();
        await Task.WhenAll(sizes.Select(async size =>
        {
            var (sent, echoed) = (new byte[size], new byte[size]);
            new Random(size).NextBytes(sent);
            await using var connection = near.Open();
            await Task.WhenAll(connection.WriteAsync(sent).AsTask(), connection.ReadExactlyAsync(echoed).AsTask());
            Assert.True(sent.AsSpan().SequenceEqual(echoed));
        }));
        await over.CancelAsync();
    }).GetAwaiter().GetResult());

    private static Multiplexer Connect(Func<Stream, Task> serve, CancellationToken over)
    {
        var (there, back) = (new Pipe(), new Pipe());
        var near = new Multiplexer(back.Reader.AsStream(), there.Writer.AsStream(), isFirst: true);
        _ = near.RunAsync(_ => Task.CompletedTask, over);
        _ = new Multiplexer(there.Reader.AsStream(), back.Writer.AsStream(), isFirst: false).RunAsync(serve, over);
        return near;
    }

    private static async Task<string> AskAsync(Egress rules, string request, Witness server, List<string> notes)
    {
        using var over = new CancellationTokenSource(Eventually.Deadline);
        var proxy = new EgressProxy(rules, notes.Add, TimeProvider.System);
        var connection = Connect(client => proxy.ServeAsync(client, over.Token), over.Token).Open();
        await connection.WriteAsync(Encoding.ASCII.GetBytes($"{request}\r\n\r\n".Replace("PORT", $"{server.Address.Port}")));
        using var answer = new StreamReader(connection);
        return await answer.ReadToEndAsync();
    }
}

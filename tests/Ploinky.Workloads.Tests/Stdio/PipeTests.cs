using System.Net;
using System.Text;
using Ploinky.Core.Network;
using Ploinky.Core.Workloads;
using Ploinky.Workloads.Tests.Containers;

namespace Ploinky.Workloads.Tests.Stdio;

[Collection(PodmanFixture.Name)]
public sealed class PipeTests(PodmanFixture podman)
{
    private const string Message = """{"jsonrpc":"2.0","method":"ping"}""";
    private const string Chatty = """ "-c", "echo '[INFO] hello'; echo '{\"level\":1}'; echo complaint >&2; cat" """;

    [Theory]
    [InlineData("hosted", $$"""{ "image": "cmd://sh", "cmd_args": [{{Chatty}}] }""")]
    [InlineData("contained", $$"""{ "image": "{{TestEngine.Busybox}}", "cmd_args": ["sh", {{Chatty}}] }""")]
    public async Task A_pipe_carries_messages_logs_the_rest_and_takes_its_copy_with_it(string name, string config)
    {
        await podman.StartAsync();
        podman.Workspace.AddServer(name, config);
        await podman.Deployment.WaitForAsync(name);

        await using (var pipe = await ConnectAsync(name))
        {
            var large = Message.Replace("ping", new string('x', 300_000));
            using var lines = new StreamReader(pipe);
            var sending = pipe.WriteAsync(Encoding.UTF8.GetBytes($"{Message}\n{large}\n"));
            Assert.Equal(Message, await lines.ReadLineAsync().WaitAsync(Eventually.Deadline));
            Assert.Equal(large, await lines.ReadLineAsync().WaitAsync(Eventually.Deadline));
            await sending;
        }

        string[] chatter = ["[INFO] hello", "{\"level\":1}", "complaint"];
        await Eventually.Gives(() => podman.Deployment.LogAsync(name), log => chatter.All(log.Contains), "the rest is logged");
        podman.Workspace.RemoveServer(name);
        await Eventually.Holds(async () => await podman.Engine.ContainersAsync($"_agent_{name}") is [], "no container is left");
    }

    private async Task<Stream> ConnectAsync(string name)
    {
        var url = new Uri(podman.Deployment[Services.Workloads].Url, $"/internal/workloads/{name}/stdio");
        var request = new HttpRequestMessage(HttpMethod.Get, url)
        {
            Headers = { { "Connection", "Upgrade" }, { "Upgrade", McpRoute.PipeProtocol }, { InternalHeaders.Key, Deployment.ServiceKey } },
        };
        var response = await podman.Deployment.Http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead);
        Assert.Equal(HttpStatusCode.SwitchingProtocols, response.StatusCode);
        return await response.Content.ReadAsStreamAsync();
    }
}

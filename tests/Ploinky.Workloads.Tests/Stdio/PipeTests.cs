using System.Diagnostics;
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

        await using (var pipe = await ConnectAsync(podman.Deployment, name))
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

    [Fact]
    public async Task A_contained_server_that_outlives_its_input_is_sent_SIGTERM_before_it_is_killed()
    {
        await podman.StartAsync();
        podman.Workspace.AddServer("lingering", $$"""
            { "image": "{{TestEngine.Busybox}}", "volumes": ["./lingering:/out"],
              "cmd_args": ["sh", "-c", "trap 'touch /out/saved; exit' TERM; sleep 100 & wait"] }
            """);
        await podman.Deployment.WaitForAsync("lingering");
        podman.Workspace.RemoveServer("lingering");

        await Eventually.Holds(async () => await podman.Engine.ContainersAsync("_agent_lingering") is [], "no container is left");
        Assert.True(File.Exists(podman.Workspace.PathOf("lingering/saved")));
    }

    [Fact]
    public async Task Workloads_stops_without_waiting_for_the_pipes_of_a_Router_that_goes_on()
    {
        using var workspace = new TestWorkspace().AddServer("held", """{ "image": "cmd://cat" }""");
        await using var ploinky = await Deployment.StartAsync(workspace);
        await ploinky.WaitForAsync("held");
        await using var pipe = await ConnectAsync(ploinky, "held");

        var stopping = Stopwatch.StartNew();
        await ploinky[Services.Workloads].StopAsync();
        Assert.InRange(stopping.Elapsed.TotalSeconds, 0, 9);
        Assert.Equal(0, await ploinky[Services.Workloads].Process.ExitCodeAsync());
    }

    private static async Task<Stream> ConnectAsync(Deployment ploinky, string name)
    {
        var url = new Uri(ploinky[Services.Workloads].Url, $"/internal/workloads/{name}/stdio");
        var request = new HttpRequestMessage(HttpMethod.Get, url)
        {
            Headers = { { "Connection", "Upgrade" }, { "Upgrade", McpRoute.PipeProtocol }, { InternalHeaders.Key, Deployment.ServiceKey } },
        };
        var response = await ploinky.Http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead);
        Assert.Equal(HttpStatusCode.SwitchingProtocols, response.StatusCode);
        return await response.Content.ReadAsStreamAsync();
    }
}

using System.Net;
using Ploinky.Core;
using Ploinky.Core.Network;
using Ploinky.Core.Processes;
using Ploinky.Core.Workspaces;

namespace Ploinky.Workloads.Exec;

/// <summary>This service's two-way streams to an agent server.</summary>
internal sealed class AgentControl(WorkspaceKeys keys, TimeProvider time) : IDisposable
{
    private readonly HttpClient _http =
        new(new SocketsHttpHandler { UseProxy = false, AllowAutoRedirect = false, ActivityHeadersPropagator = null })
        {
            Timeout = Timeout.InfiniteTimeSpan,
        };

    /// <summary>Tries until it is cancelled, since an agent server listens only a moment after its container has started.</summary>
    public async Task<Stream> OpenAsync(string workload, Uri url, string path, CancellationToken cancellation)
    {
        for (var pause = 20; ; pause = Math.Min(pause * 2, 1000))
        {
            try
            {
                using var request = new HttpRequestMessage(HttpMethod.Get, new Uri(url, path));
                request.Headers.Add(InternalHeaders.Key, keys.AgentKey(workload));
                request.Headers.Connection.Add("Upgrade");
                request.Headers.Upgrade.Add(new(AgentVariables.StreamProtocol));
                var response = await _http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, cancellation);
                if (response.StatusCode == HttpStatusCode.SwitchingProtocols)
                {
                    return await response.Content.ReadAsStreamAsync(cancellation);
                }

                response.Dispose();
                throw new PloinkyException(
                    $"The agent server answered {path} with {(int)response.StatusCode}. It may be of an older Ploinky.");
            }
            catch (HttpRequestException)
            {
                await Task.Delay(TimeSpan.FromMilliseconds(pause), time, cancellation);
            }
        }
    }

    /// <summary>Runs a command with no input beside the agent, and returns its exit code. Cancelling kills it.</summary>
    /// <param name="consume">Given its output and errors as one stream.</param>
    /// <exception cref="IOException">The agent server went away.</exception>
    public async Task<int> RunAsync(
        string workload, Uri url, ExecRequest command, Func<Stream, Task> consume, CancellationToken cancellation)
    {
        await using var connection = await OpenAsync(workload, url, AgentVariables.ExecPath, cancellation);
        using var channel = new ExecChannel(connection);
        await channel.SendAsync(command, cancellation);
        await channel.SendAsync(ExecFrame.Input, default, cancellation);

        var pipe = new System.IO.Pipelines.Pipe();
        var consuming = consume(pipe.Reader.AsStream());
        try
        {
            await using var output = pipe.Writer.AsStream();
            return await channel.ReceiveToEndAsync(output, output, cancellation);
        }
        finally
        {
            await consuming;
        }
    }

    public void Dispose() => _http.Dispose();
}

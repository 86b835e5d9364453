using Ploinky.Core.Network;
using Ploinky.Core.Processes;
using Ploinky.Core.Workspaces;

namespace Ploinky.Workloads.Lifecycle;

/// <summary>Asks an agent server whether its agent can take calls.</summary>
internal sealed class AgentProbe(WorkspaceKeys keys) : IDisposable
{
    private readonly HttpClient _http =
        new(new SocketsHttpHandler { UseProxy = false, AllowAutoRedirect = false }) { Timeout = TimeSpan.FromSeconds(5) };

    public async Task<bool> IsReadyAsync(string workload, Uri url, CancellationToken cancellation)
    {
        try
        {
            using var request = new HttpRequestMessage(HttpMethod.Get, new Uri(url, AgentVariables.ReadyPath));
            request.Headers.Add(InternalHeaders.Key, keys.AgentKey(workload));
            using var response = await _http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, cancellation);
            return response.IsSuccessStatusCode;
        }
        catch (Exception e) when (e is HttpRequestException or OperationCanceledException && !cancellation.IsCancellationRequested)
        {
            return false;
        }
    }

    public void Dispose() => _http.Dispose();
}

using System.Net.Http.Json;
using System.Text;
using System.Text.Json;
using Ploinky.Core.Network;
using Ploinky.Core.Workspaces;

namespace Ploinky.ServiceDefaults.Replicas;

/// <summary>Requests to particular replicas, where <see cref="Discovery.Peers"/> would take any.</summary>
public sealed class ReplicaClient(WorkspaceKeys keys) : IDisposable
{
    private static readonly TimeSpan UsualPatience = TimeSpan.FromSeconds(3);

    /// <summary>It carries the service key, and has no time limit.</summary>
    public HttpClient Http { get; } = new(new SocketsHttpHandler
    {
        UseProxy = false,
        UseCookies = false,
        AllowAutoRedirect = false,
        ConnectTimeout = TimeSpan.FromSeconds(2),
        RequestHeaderEncodingSelector = (_, _) => Encoding.UTF8,

        // A caller who hangs up ends the call at once.
        MaxResponseDrainSize = 0,
    })
    {
        DefaultRequestHeaders = { { InternalHeaders.Key, keys.ServiceKey } },
        Timeout = Timeout.InfiniteTimeSpan,
    };

    /// <summary>Posts to all at once. One that is gone or slow is left out of the answers, and nothing is thrown.</summary>
    public async Task<List<TAnswer>> AskAsync<TAnswer>(IEnumerable<Member> members, string path, object message, TimeSpan? patience = null)
    {
        using var deadline = new CancellationTokenSource(patience ?? UsualPatience);
        var answers = await Task.WhenAll(members.Select(async Task<TAnswer[]> (member) =>
        {
            try
            {
                using var response = await Http.PostAsJsonAsync(new Uri(member.Address, path), message, deadline.Token);
                return [(await response.EnsureSuccessStatusCode().Content.ReadFromJsonAsync<TAnswer>(deadline.Token))!];
            }
            catch (Exception e) when (e is HttpRequestException or IOException or OperationCanceledException or JsonException)
            {
                return [];
            }
        }));
        return [.. answers.SelectMany(answer => answer)];
    }

    public void Dispose() => Http.Dispose();
}

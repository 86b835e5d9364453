using System.Net.Http.Json;
using System.Runtime.CompilerServices;
using System.Text.Json.Nodes;
using Ploinky.AppHost.Startup;
using Ploinky.Core.Workloads;

namespace Ploinky.AppHost.Agents;

/// <summary>The Router's management API, used as the admin.</summary>
internal sealed class WorkloadsClient(Setup setup) : IDisposable
{
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(500);

    private readonly HttpClient _http = new(new SocketsHttpHandler { UseProxy = false })
    {
        BaseAddress = new(setup.Gateway.Url, "api/v1beta/workloads/"),
        DefaultRequestHeaders = { Authorization = new("Bearer", setup.Keys.AdminToken) },
        Timeout = Timeout.InfiniteTimeSpan,
    };

    /// <summary>The agents, again and again. Nothing is given while the services are away.</summary>
    public async IAsyncEnumerable<IReadOnlyList<WorkloadInfo>> WatchAsync([EnumeratorCancellation] CancellationToken cancellation)
    {
        using var timer = new PeriodicTimer(Interval);
        do
        {
            var list = _http.GetFromJsonAsync("?all=true", WorkloadJson.Default.WorkloadList, cancellation);
            await ((Task)list).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (list.IsCompletedSuccessfully)
            {
                yield return [.. (await list)!.Workloads.Where(workload => workload.Isolation != Isolation.BuiltIn)];
            }
        }
        while (await timer.WaitForNextTickAsync(cancellation));
    }

    public async Task<string> DashboardLinkAsync(CancellationToken cancellation)
    {
        using var response = await _http.PostAsync("../links/dashboard", null, cancellation);
        var reply = await response.Content.ReadFromJsonAsync<JsonObject>(cancellation);
        return $"{reply?["url"] ?? reply?["detail"]}";
    }

    /// <summary>Gives each line of the log to <paramref name="write"/>, until the agent is removed or the connection is lost.</summary>
    public async Task FollowLogAsync(string name, Action<string> write, CancellationToken cancellation)
    {
        using var log = new StreamReader(await _http.GetStreamAsync($"{name}/logs?follow=true", cancellation));
        while (await log.ReadLineAsync(cancellation) is { } line)
        {
            write(line);
        }
    }

    /// <param name="order">One of start, stop and restart.</param>
    public async Task<ExecuteCommandResult> OrderAsync(string name, string order, CancellationToken cancellation)
    {
        try
        {
            using var response = await _http.PostAsync($"{name}/{order}", null, cancellation);
            return response.IsSuccessStatusCode
                ? CommandResults.Success()
                : CommandResults.Failure(await response.Content.ReadAsStringAsync(cancellation));
        }
        catch (HttpRequestException e)
        {
            return CommandResults.Failure($"The Router is not answering: {e.Message}");
        }
    }

    public void Dispose() => _http.Dispose();
}

using System.Diagnostics;
using Ploinky.Cli.Client;
using Ploinky.Cli.Commands;
using Ploinky.Core.Workloads;

namespace Ploinky.Cli.Lifecycle;

/// <summary>Follows workloads through a start, and tells the user each step and how it ended.</summary>
internal static class Watch
{
    private const int FailureLines = 20;

    /// <summary>An agent that neither listens nor says what it is doing may never do either.</summary>
    private static readonly TimeSpan Silence = TimeSpan.FromSeconds(20);

    /// <summary>Makes a running Ploinky take up a change to the workspace, and follows the workloads that it restarts.</summary>
    public static async Task ApplyAsync(Call call, params string[] also)
    {
        if (call.FindRouter() is { } router)
        {
            await router.OrderAsync("reconcile", call.Cancellation);
            var changing = (await router.WorkloadsAsync(call.Cancellation)).Where(one => one.Status == WorkloadState.Starting);
            await StartsAsync(call, router, [.. changing.Select(one => one.Name), .. also]);
        }
    }

    /// <summary>A workload that fails makes the command fail, once all have settled.</summary>
    /// <param name="names">Null for all.</param>
    public static async Task StartsAsync(Call call, RouterApi router, IReadOnlyCollection<string>? names)
    {
        Dictionary<string, (string? Step, long Since)> starting = [];
        HashSet<string> settled = [];
        for (var pause = 20; ; pause = Math.Min(pause + 5, 250))
        {
            var watched = (await router.WorkloadsAsync(call.Cancellation))
                .Where(one => one.Isolation != Isolation.BuiltIn && names?.Contains(one.Name) != false && !settled.Contains(one.Name))
                .ToList();
            foreach (var workload in watched)
            {
                if (!starting.TryGetValue(workload.Name, out var seen) || seen.Step != workload.StatusContext)
                {
                    starting[workload.Name] = seen = (workload.StatusContext, Stopwatch.GetTimestamp());
                    if (workload is { Status: WorkloadState.Starting, StatusContext: { } step })
                    {
                        call.Out.Step($"{workload.Name}: {step}");
                    }
                }

                if (workload.Status != WorkloadState.Starting || (seen.Step is null && Stopwatch.GetElapsedTime(seen.Since) > Silence))
                {
                    settled.Add(workload.Name);
                    await ReportAsync(call, router, workload);
                }
            }

            if (watched.Find(one => !settled.Contains(one.Name)) is not { } next)
            {
                return;
            }

            var latest = next.StatusContext is null || Console.IsErrorRedirected
                ? []
                : await router.LastLinesAsync(next.Name, 1, call.Cancellation);
            call.Out.Progress(
                $"{next.Name}: {latest.LastOrDefault(line => !line.StartsWith("[ploinky]", StringComparison.Ordinal)) ?? "starting"}");
            await Task.Delay(pause, call.Cancellation);
        }
    }

    /// <summary>The end of a workload's log, less the line that only repeats its status.</summary>
    public static async Task<List<string>> LastWordsAsync(Call call, RouterApi router, WorkloadInfo workload, int count) =>
        [.. (await router.LastLinesAsync(workload.Name, count + 1, call.Cancellation))
            .Where(line => line != $"[ploinky] {workload.StatusContext}").TakeLast(count)];

    private static async Task ReportAsync(Call call, RouterApi router, WorkloadInfo workload)
    {
        switch (workload.Status)
        {
            case WorkloadState.Running:
                call.Out.Done($"{workload.Name} is running{(workload.Isolation == Isolation.None ? ", not isolated" : "")}");
                if (workload.StatusContext is { } warning)
                {
                    call.Out.Warn($"{workload.Name}: {warning}");
                }

                break;
            case WorkloadState.Starting:
                call.Out.Warn($"{workload.Name} is still starting. 'ploinky status' and 'ploinky logs {workload.Name}' show how it goes.");
                break;
            case WorkloadState.Error or WorkloadState.Unhealthy:
                (await LastWordsAsync(call, router, workload, FailureLines)).ForEach(line => call.Out.Step($"{workload.Name} | {line}"));
                call.Out.Error($"{workload.Name} is not running. {workload.StatusContext}");
                call.ExitCode = 1;
                break;
        }
    }
}

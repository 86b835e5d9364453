using Ploinky.Cli.Commands;
using Ploinky.Cli.Hosting;
using Ploinky.Cli.Servers;
using Ploinky.Core.Workloads;
using Ploinky.Workloads;

namespace Ploinky.Cli.Lifecycle;

internal static class StopCommands
{
    public static IReadOnlyList<Verb> Verbs =>
    [
        Selection.WithFlags(new Verb("stop", "Stop workloads, or Ploinky with all of them. Containers are kept", StopAsync))
            .MayTakeMany("NAME", "The workloads to stop", session => session.WorkloadNames)
            .Example("stop demo", "stop"),
        new Verb("shutdown", "Stop Ploinky and remove its containers. Agents stay enabled, and their files stay", ShutDownAsync)
            .Alias("destroy")
            .Example("shutdown"),
        new Verb("clean", "Remove the containers, and leave the Router as it is", CleanAsync).Example("clean"),
    ];

    /// <summary>Removes workloads' containers while Ploinky is not running.</summary>
    public static async Task RemoveContainersAsync(Call call, Func<string, bool> which)
    {
        using var chores = new Chores();
        await chores.RemoveAsync(call.Workspace, which, call.Cancellation);
    }

    private static async Task StopAsync(Call call)
    {
        var names = Selection.Of(call);
        if (names is null || call.FindRouter() is not { } router)
        {
            call.Out.Done(names is null && await new Daemon(call).StopAsync() ? "Ploinky has stopped" : "Ploinky is not running");
            return;
        }

        await Task.WhenAll(names.Select(name => router.OrderAsync($"{name}/stop", call.Cancellation)));
        while ((await router.WorkloadsAsync(call.Cancellation))
            .Any(one => one.Status == WorkloadState.Stopping && names.Contains(one.Name)))
        {
            await Task.Delay(25, call.Cancellation);
        }

        names.ForEach(name => call.Out.Done($"{name} has stopped"));
    }

    private static async Task ShutDownAsync(Call call)
    {
        var daemon = new Daemon(call);
        daemon.CheckNotHostedElsewhere();

        // The running service knows which engine it uses, which this shell may not. If it cannot do it, it is stopped all the same.
        var cleaning = call.FindRouter()?.OrderAsync("clean", call.Cancellation);
        await (cleaning ?? Task.CompletedTask).WaitAsync(TimeSpan.FromMinutes(1)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await daemon.StopAsync();
        if (cleaning?.IsCompletedSuccessfully != true)
        {
            await RemoveContainersAsync(call, _ => true);
        }

        call.Out.Done("Ploinky has stopped, and its containers are removed");
    }

    private static async Task CleanAsync(Call call)
    {
        await (call.FindRouter()?.OrderAsync("clean", call.Cancellation) ?? RemoveContainersAsync(call, _ => true));
        call.Out.Done("The containers are removed. 'ploinky start' makes them anew");
    }
}

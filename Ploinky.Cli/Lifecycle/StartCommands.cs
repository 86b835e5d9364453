using System.Text.Json.Nodes;
using Ploinky.Cli.Agents;
using Ploinky.Cli.Client;
using Ploinky.Cli.Commands;
using Ploinky.Cli.Hosting;
using Ploinky.Cli.Servers;
using Ploinky.Core.Agents;
using Ploinky.Core.Workloads;
using Ploinky.Core.Workspaces;

namespace Ploinky.Cli.Lifecycle;

internal static class StartCommands
{
    private const string AllowMissing = "--allow-missing-env";

    public static IReadOnlyList<Verb> Verbs =>
    [
        WithStartFlags(new Verb("start", "Start Ploinky in the background, with every workload", StartAsync))
            .MayTake(
                "NAME", "A workload to start. An agent is enabled, and its files are served at the Router's root", AgentCommands.AllNames)
            .MayTake("PORT", "The Router's port, which is remembered. 8088 at first")
            .Flag("--foreground", "Stay in this terminal, and stop on Ctrl+C")
            .Example("start", "start demo 8080"),
        WithStartFlags(new Verb("restart", "Restart one workload, or Ploinky with all of them", RestartAsync))
            .MayTake("NAME", "A workload, or 'router' for Ploinky itself", session => session.WorkloadNames.Append("router"))
            .Example("restart demo", "restart"),
    ];

    private static Verb WithStartFlags(Verb verb) => Selection.WithFlags(Trust.WithFlag(verb))
        .Flag(AllowMissing, "Start agents even if variables that their manifests list are not set")
        .Flag("--no-wait", "Return once the Router answers, without waiting for the workloads");

    /// <returns>Whether the command was for a group or for all, and is done.</returns>
    private static async Task<bool> OrderSeveralAsync(Call call, string order)
    {
        if ((call.Optional("--group") is null && !call.Has("--all")) || Selection.Of(call) is not { } names)
        {
            return false;
        }

        Trust.AskFor(call, call.Registry.Read().Agents.Where(agent => names.Contains(agent.Name)));
        order = call.FindRouter() is null ? "start" : order;
        var router = await new Daemon(call).EnsureAsync();
        await Task.WhenAll(names.Select(name => router.OrderAsync($"{name}/{order}", call.Cancellation)));
        await FinishAsync(call, router, [.. names]);
        return true;
    }

    private static async Task StartAsync(Call call)
    {
        if (await OrderSeveralAsync(call, "start"))
        {
            return;
        }

        var (name, port) = (call.Optional("NAME"), call.Number("PORT", 1, ushort.MaxValue));
        var server = name is null ? null : call.Servers.Find(name)?.Name;
        var daemon = new Daemon(call);
        var before = call.FindRouter();
        if (before is null || (port ?? before.Url.Port) != before.Url.Port)
        {
            daemon.Preflight(port);
        }

        if (server is null)
        {
            await PrepareAgentsAsync(call, name);
        }

        if (port is { } chosen)
        {
            call.Registry.SetPort(chosen);
        }

        if (call.Has("--foreground"))
        {
            call.Workspace.Claim().Dispose();
            using var alive = Core.Files.FileLock.Acquire(daemon.AliveLock);
            var gateway = daemon.Gateway(port);
            string[] settings = call.Has(AllowMissing) ? ["--PLOINKY_ALLOW_MISSING_ENV=true"] : [];
            await HostCommands.HostAsync(call, gateway, settings, () => call.Out.Done($"Ploinky is running at {gateway.Url}"));
            return;
        }

        // These two are settings of the whole process.
        if (before is not null && (call.Has(AllowMissing) || (port ?? before.Url.Port) != before.Url.Port))
        {
            await daemon.StopAsync();
            (port, before) = (port ?? before.Url.Port, null);
        }

        var router = await daemon.EnsureAsync(port, call.Has(AllowMissing));
        if (before is not null)
        {
            call.Out.Done($"Ploinky is already running at {router.Url}");
            await StartWhatIsDownAsync(call, router, server);
        }

        await FinishAsync(call, router, server is null ? null : [server]);
    }

    /// <summary>Enables the static agent with its dependencies, and asks for whatever consent is lacking.</summary>
    private static async Task PrepareAgentsAsync(Call call, string? name)
    {
        var registry = call.Registry.Read();
        registry.Faults.ToList().ForEach(fault => call.Out.Warn($"An agent is left out. {fault.Message}"));
        if (name is not null && !registry.Agents.Any(agent => agent.Alias == name))
        {
            var request = AgentRequest.Parse([name]);
            var known = request.Mode is null ? registry.Find(request.Agent) : null;
            name = (known is { Alias: not null } ? known : await Trust.Enabler(call).EnableAsync(request, call.Cancellation)).Name;
        }
        else if (registry.Agents.FirstOrDefault(agent => agent.Name == (name ?? registry.StaticAgent)) is { } site)
        {
            await Trust.OrWarnAsync(call, site, () => Trust.Enabler(call).CompleteAsync(site, call.Cancellation));
        }
        else if (call.Servers.Files is [] && FirstWorkspace.Seed(call.Workspace, call.Installation))
        {
            call.Out.Step("This is a new workspace, so it gets the demo agent. Try: ploinky client tool echo -message Hello");
        }

        if (name is not null)
        {
            call.Registry.SetStaticAgent(name);
        }

        Trust.AskForAll(call, except: name ?? registry.StaticAgent);
    }

    private static async Task StartWhatIsDownAsync(Call call, RouterApi router, string? only)
    {
        var down = (await router.WorkloadsAsync(call.Cancellation))
            .Where(one => one.Status is not (WorkloadState.Running or WorkloadState.Starting))
            .Where(one => only is null ? one.Status != WorkloadState.Idle : one.Name == only);
        await router.OrderAsync("reconcile", call.Cancellation);
        foreach (var workload in down)
        {
            await router.OrderAsync($"{workload.Name}/start", call.Cancellation);
        }
    }

    private static async Task RestartAsync(Call call)
    {
        if (await OrderSeveralAsync(call, "restart"))
        {
            return;
        }

        var reference = call.Optional("NAME");
        var name = reference is null || (reference == "router" && !call.WorkloadNames.Contains(reference))
            ? null
            : call.WorkloadName(reference);
        var (daemon, router) = (new Daemon(call), call.FindRouter());
        if (router is not null && name is not null && !call.Has(AllowMissing))
        {
            Trust.AskFor(call, call.Registry.Read().Agents.Where(agent => agent.Name == name));
            await router.OrderAsync($"{name}/restart", call.Cancellation);
        }
        else
        {
            // It comes back where it was, unless this shell says otherwise.
            var port = call.Settings("PLOINKY_PORT") is { Length: > 0 } ? null : router?.Url.Port;
            Trust.AskForAll(call, except: null);
            await daemon.StopAsync();
            router = await daemon.EnsureAsync(port, call.Has(AllowMissing));
        }

        await FinishAsync(call, router, name is null ? null : [name]);
    }

    private static async Task FinishAsync(Call call, RouterApi router, string[]? names)
    {
        if (!call.Has("--no-wait"))
        {
            await Watch.StartsAsync(call, router, names);
        }

        call.Out.Show(() => new JsonObject { ["ok"] = call.ExitCode == 0, ["url"] = $"{router.Url}" }, () => { });
    }
}

using Ploinky.Cli.Commands;
using Ploinky.Core.Configuration;
using Ploinky.Core.Network;
using Ploinky.Servers.Resources;

namespace Ploinky.Cli.Hosting;

/// <summary>What runs in the Operator's proxy pods: the Router and Workloads, over a workspace that is made from a ConfigMap.</summary>
internal static class ProxyRunner
{
    public static Verb Verb => new Verb(RunnerFiles.Command, "Be the proxy in front of a Kubernetes resource", RunAsync) { Hidden = true }
        .Takes("FOLDER", "Where the Operator's ConfigMap is mounted");

    private static async Task RunAsync(Call call)
    {
        var (folder, workspace) = (call["FOLDER"], call.Workspace);
        RunnerFiles.LayOut(folder, workspace, call.Settings);
        var feed = RegistryFeed.In(folder, workspace, call.Settings, call.Out.Warn);
        await (feed?.StartAsync(call.Cancellation) ?? Task.CompletedTask);

        // The pod's port is a further one of the Router's. Its own, with the management API, stays on loopback.
        var gateway = GatewaySettings.Read(call.Settings) with { Port = Ports.Free() };
        string[] settings =
            ["--Logging:LogLevel:Microsoft.Hosting.Lifetime=Warning", "--Logging:LogLevel:Microsoft.AspNetCore.Server=Error"];
        await new ServiceHost([Services.Workloads, Services.Router]).RunAsync(workspace, gateway, settings, () => { }, call.Cancellation);
    }
}

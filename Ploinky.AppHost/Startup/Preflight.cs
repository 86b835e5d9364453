using Microsoft.Extensions.DependencyInjection;
using Ploinky.Core.Configuration;
using Ploinky.Core.Workspaces;

namespace Ploinky.AppHost.Startup;

/// <summary>What every service is started with.</summary>
internal sealed record Setup(Workspace Workspace, GatewaySettings Gateway, WorkspaceKeys Keys);

/// <summary>Finds what would stop a service, so that the user reads it on the console and not in that service's log.</summary>
internal static class Preflight
{
    public static Setup Run(IDistributedApplicationBuilder builder)
    {
        string? Setting(string name) => builder.Configuration[name];

        var root = Setting(Workspace.Setting) is { Length: > 0 } chosen ? chosen : Path.Join(builder.AppHostDirectory, "..", "workspace");
        var workspace = new Workspace(root);
        var setup = new Setup(workspace, GatewaySettings.Read(Setting), new(workspace, Setting));
        _ = RuntimeSetting.Read(Setting);
        builder.Services.AddSingleton(setup);

        if (builder.ExecutionContext.IsRunMode)
        {
            workspace.Claim().Dispose();
            setup.Gateway.CheckFree();
            FirstWorkspace.Seed(workspace, Installation.Find());
        }

        return setup;
    }
}

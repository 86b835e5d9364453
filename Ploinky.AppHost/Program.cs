using Microsoft.Extensions.DependencyInjection;
using Ploinky.AppHost.Agents;
using Ploinky.AppHost.Publishing;
using Ploinky.AppHost.Startup;
using Ploinky.AppHost.Topology;
using Ploinky.Core;
using Ploinky.Core.Network;

try
{
    var builder = DistributedApplication.CreateBuilder(HostDefaults.Under(args));
    var setup = Preflight.Run(builder);
    if (builder.ExecutionContext.IsPublishMode)
    {
        new Deployment(builder).Add(setup);
    }
    else
    {
        var ploinky = new ServiceMesh(builder, setup);

        ploinky.AddGateway<Projects.Ploinky_Router>(Services.Router);
        ploinky.AddService<Projects.Ploinky_Workloads>(Services.Workloads);
        ploinky.AddService<Projects.Ploinky_TaskQueue>(Services.TaskQueue);
        ploinky.AddService<Projects.Ploinky_Explorer>(Services.Explorer);
        ploinky.AddService<Projects.Ploinky_SoplangAgent>(Services.SoplangAgent);
        ploinky.AddService<Projects.Ploinky_BlobStore>(Services.BlobStore);

        builder.ShowAgentsOnDashboard();
        builder.Services.AddHostedService<Welcome>();
    }

    await builder.Build().RunAsync();
    return 0;
}
catch (PloinkyException e)
{
    await Console.Error.WriteLineAsync(e.Message);
    return 1;
}

using Ploinky.Cluster;
using Ploinky.Core;
using Ploinky.Operator;
using Ploinky.Operator.Plans;
using Ploinky.Operator.Reconciling;
using Ploinky.Operator.Watching;
using Ploinky.ServiceDefaults;

try
{
    var builder = Service.CreateBuilder("operator", args);
    builder.Services
        .AddSingleton(OperatorSettings.Read(builder.Configuration))
        .AddSingleton(_ => ClusterApi.Connect())
        .AddSingleton<Mirror>()
        .AddSingleton<Planner>()
        .AddSingleton<Reconciler>()
        .AddSingleton<ControlLoop>()
        .AddHostedService<Leadership>();

    var app = builder.Build();
    app.UseHealthChecks("/health");
    await app.RunAsync();
    return Environment.ExitCode;
}
catch (PloinkyException e)
{
    await Console.Error.WriteLineAsync(e.Message);
    return 1;
}

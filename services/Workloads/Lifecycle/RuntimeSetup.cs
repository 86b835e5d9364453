using Ploinky.Core.Configuration;
using Ploinky.ServiceDefaults;
using Ploinky.Workloads.Containers;
using Ploinky.Workloads.Pods;

namespace Ploinky.Workloads.Lifecycle;

internal static class RuntimeSetup
{
    /// <summary>The one choice between a cluster and the container engine.</summary>
    public static IServiceCollection AddIsolatingRuntime(this IServiceCollection services, IConfiguration configuration) =>
        RuntimeSetting.Read(configuration.Get) == RuntimeChoice.Kubernetes
            ? AddCluster(services)
            : services.AddSingleton<IIsolatingRuntime, ContainerRuntime>().AddSingleton<ILeftovers, EngineLeftovers>();

    /// <summary>Apart, so that elsewhere the cluster's large client library is never loaded.</summary>
    private static IServiceCollection AddCluster(IServiceCollection services) => services
        .AddSingleton<PodPlanner>()
        .AddSingleton<IIsolatingRuntime, KubernetesRuntime>()
        .AddSingleton(provider => (ILeftovers)provider.GetRequiredService<IIsolatingRuntime>());
}

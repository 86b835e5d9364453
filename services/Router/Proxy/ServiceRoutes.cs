using Ploinky.Core.Workspaces;
using Ploinky.Router.Rest;
using Ploinky.ServiceDefaults.Discovery;

namespace Ploinky.Router.Proxy;

internal static class ServiceRoutes
{
    public static IServiceCollection AddProxy(this IServiceCollection services) => services.AddHttpForwarder().AddSingleton<Upstream>();

    /// <summary>Passes <paramref name="prefix"/> and everything below it to a service, with the path unchanged.</summary>
    public static IEndpointConventionBuilder MapService(this IEndpointRouteBuilder routes, string prefix, string service) =>
        routes.Map(prefix + "/{**path}", routes.ForwarderTo(service));

    public static Func<HttpContext, Upstream, Task<IResult>> ForwarderTo(this IEndpointRouteBuilder routes, string service)
    {
        var address = routes.ServiceProvider.GetRequiredService<Peers>().AddressOf(service);
        var key = routes.ServiceProvider.GetRequiredService<WorkspaceKeys>().ServiceKey;
        return (context, upstream) => address is null
            ? Task.FromResult(
                RestCalls.Failed(StatusCodes.Status503ServiceUnavailable, $"The {service} service is not part of this deployment."))
            : upstream.ForwardToServiceAsync(context, service, address, key);
    }
}

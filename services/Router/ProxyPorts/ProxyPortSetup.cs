using Ploinky.ServiceDefaults;

namespace Ploinky.Router.ProxyPorts;

/// <summary>A workload can have a port of its own, where it alone is offered, under the Router's usual access rules.</summary>
internal static class ProxyPortSetup
{
    public static void ListenOnProxyPorts(this WebApplicationBuilder builder)
    {
        var ports = new PortTable { Runner = OpenPort.Read(builder.Configuration.Get) };
        builder.Services.AddSingleton(ports).AddHostedService<PortKeeper>();
        builder.WebHost.ConfigureKestrel(kestrel => kestrel.Configure(new ConfigurationRoot([ports]), reloadOnChange: true));
    }

    /// <summary>Turns a request on such a port into one for the workload's usual route, so it must come before routing.</summary>
    public static IApplicationBuilder UseProxyPorts(this IApplicationBuilder app)
    {
        var ports = app.ApplicationServices.GetRequiredService<PortTable>();
        return app.Use(next => context =>
        {
            if (ports.Runner is { } open && context.Connection.LocalPort == open.Address.Port)
            {
                context.Features.Set(open);
                if (open.Workload is null && OpenPort.RegistryPath(context.Request.Path) is { } path)
                {
                    context.Request.Path = path;
                    return next(context);
                }
            }

            if (!ports.TryFind(context.Connection.LocalPort, out var workload) || context.Request.Path == "/health"
                || context.Request.Path.StartsWithSegments(Oidc.ProtectedResources.Path))
            {
                return next(context);
            }

            if (workload is null or "" || context.Request.Path.Value is not ("/mcp" or "/mcp/" or "/sse" or "/sse/"))
            {
                var offer = workload is "" ? "a registry, at /v0.1/servers" : "one MCP server, at /mcp and /sse";
                return Results.Problem($"This port offers {offer}.", statusCode: StatusCodes.Status404NotFound).ExecuteAsync(context);
            }

            context.Request.Path = $"/mcps/{workload}{context.Request.Path.Value}";
            return next(context);
        });
    }
}

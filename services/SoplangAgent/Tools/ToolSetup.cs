using System.Text.Json;
using ModelContextProtocol.Protocol;
using Ploinky.Core;
using Ploinky.Core.Configuration;
using Ploinky.ServiceDefaults;
using Ploinky.SoplangAgent.Plugins;
using Ploinky.SoplangAgent.Sync;
using Ploinky.SoplangAgent.Video;

namespace Ploinky.SoplangAgent.Tools;

internal static class ToolSetup
{
    public static void AddTools(this WebApplicationBuilder builder)
    {
        var largestRequest = builder.Configuration.Read(Limit.Message).Value;
        builder.WebHost.ConfigureKestrel(kestrel => kestrel.Limits.MaxRequestBodySize = largestRequest + Limit.MiB);
        builder.Services
            .AddHttpContextAccessor()
            .AddSingleton<Builder>()
            .AddSingleton<PluginCatalog>()
            .AddSingleton<ToolRunner>()
            .AddMcpServer(server => server.ServerInfo = new() { Name = "soplangAgent", Version = Version })
            .WithHttpTransport(http => http.Stateless = true)
            .WithTools<WorkspaceTools>(ToolJson.Wire)
            .WithTools<DocumentTools>(ToolJson.Wire)
            .WithTools<VideoTools>(ToolJson.Wire)
            .WithRequestFilters(filters => filters.AddCallToolFilter(next => async (request, cancellation) =>
            {
                try
                {
                    return await next(request, cancellation);
                }
                catch (Exception e) when (IsTheCallersToMend(e))
                {
                    // The SDK would replace the message with one that names no cause.
                    return new CallToolResult { IsError = true, Content = [new TextContentBlock { Text = e.Message }] };
                }
            }));
    }

    private static bool IsTheCallersToMend(Exception failure) =>
        failure is PloinkyException or JsonException or IOException or ArgumentException { ParamName: "arguments" };

    private static string Version => typeof(ToolSetup).Assembly.GetName().Version!.ToString(3);
}

using Ploinky.Core.Network;

namespace Ploinky.AppHost.Startup;

/// <summary>What a launch profile would say, but with free ports, so that two workspaces can run side by side.</summary>
internal static class HostDefaults
{
    /// <summary>The arguments, after a default for each setting that the environment does not give.</summary>
    public static string[] Under(string[] args)
    {
        var defaults = new Dictionary<string, string>
        {
            // A fresh machine has no development certificate. The dashboard is on loopback, behind its login link.
            ["ASPIRE_ALLOW_UNSECURED_TRANSPORT"] = "true",
            ["ASPIRE_DCP_USE_DEVELOPER_CERTIFICATE"] = "false",
            ["ASPIRE_DEVELOPER_CERTIFICATE_DEFAULT_HTTPS_TERMINATION"] = "false",
            ["ASPIRE_DEVELOPER_CERTIFICATE_DEFAULT_TRUST"] = "false",
            ["ASPNETCORE_URLS"] = FreeUrl(),
            ["ASPIRE_DASHBOARD_OTLP_ENDPOINT_URL"] = FreeUrl(),
            ["ASPIRE_RESOURCE_SERVICE_ENDPOINT_URL"] = FreeUrl(),
            ["ASPIRE_DASHBOARD_TELEMETRY_OPTOUT"] = "true",
            ["ASPIRE_VERSION_CHECK_DISABLED"] = "true",
            ["Logging:LogLevel:Microsoft"] = "Error",
            ["Logging:LogLevel:Microsoft.Extensions.Diagnostics.HealthChecks"] = "None",
            ["Logging:LogLevel:Aspire.Hosting.Dcp"] = "Error",

            // Otherwise the prompt comes back while the services are still stopping.
            ["DcpPublisher:WaitForResourceCleanup"] = "true",
        };
        return [.. defaults.Where(pair => Environment.GetEnvironmentVariable(pair.Key) is null).Select(AsArgument), .. args];
    }

    private static string AsArgument(KeyValuePair<string, string> setting) => $"--{setting.Key}={setting.Value}";

    private static string FreeUrl() => $"http://localhost:{Ports.Free()}";
}

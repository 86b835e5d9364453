using System.Globalization;
using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using Ploinky.Core.Configuration;
using Ploinky.Core.Manifests;
using Ploinky.Core.Network;
using Ploinky.Core.Processes;
using Ploinky.Core.Workloads;
using Ploinky.Core.Workspaces;
using Ploinky.ServiceDefaults;

namespace Ploinky.Workloads.Lifecycle;

/// <summary>What every runtime does alike to connect an agent server to Ploinky.</summary>
internal sealed class AgentWiring(WorkspaceKeys keys, IConfiguration configuration)
{
    private static readonly Limit[] Limits = [Limit.Message, Limit.ToolOutput, Limit.ConfigFile];

    private readonly Uri _router = GatewaySettings.Read(configuration.Get).Url;

    /// <summary>Gives an MCP server its port under each name that such servers read.</summary>
    public static void TellServerItsPort(WorkloadSpec spec, IDictionary<string, string> environment)
    {
        if (spec.Server is { } server)
        {
            var port = server.TargetPort?.ToString(CultureInfo.InvariantCulture) ?? environment["PORT"];
            environment["PORT"] = environment["MCP_PORT"] = environment["FASTMCP_PORT"] = port;
        }
    }

    /// <exception cref="TransientException">Something else listens there.</exception>
    public static void CheckFree(IEnumerable<PortMapping> ports)
    {
        foreach (var port in ports.Where(port => port is { HostPort: > 0, Protocol: "tcp" }))
        {
            if (Ports.WhyUnusable(IPAddress.Parse(port.HostAddress), port.HostPort) == SocketError.AddressAlreadyInUse)
            {
                throw new TransientException(
                    $"Port {port.HostPort} on {port.HostAddress} is taken. "
                    + "Stop the program that holds it, or change \"ports\" in the agent's manifest.json.");
            }
        }
    }

    /// <summary>The workload's variables, and Ploinky's instructions to its agent server.</summary>
    /// <param name="code">The code folder as the agent sees it.</param>
    /// <param name="routerDoor">Where the agent server is to offer the Router, to an agent that has a network of its own.</param>
    /// <param name="start">The program and arguments that the manifest's <c>start</c> comes to.</param>
    public SortedDictionary<string, string> EnvironmentFor(WorkloadSpec spec, string code, Uri? routerDoor, IEnumerable<string>? start)
    {
        var router = routerDoor ?? _router;
        var environment = AgentEnvironment.Of(spec, code, start);
        environment["PLOINKY_ROUTER_HOST"] = router.Host;
        environment["PLOINKY_ROUTER_PORT"] = router.Port.ToString(CultureInfo.InvariantCulture);
        environment["PLOINKY_ROUTER_URL"] = router.GetLeftPart(UriPartial.Authority);
        environment[AgentVariables.Key] = keys.AgentKey(spec.Name);

        // A plain MCP server knows nothing of Ploinky, and is given no way to call it.
        if (spec.Server is null)
        {
            environment[AgentVariables.Token] = environment["PLOINKY_AGENT_CLIENT_SECRET"] = keys.AgentToken(spec.Name);
            environment[AgentVariables.RouterDoor] = routerDoor?.Authority ?? "";
        }

        foreach (var limit in Limits.Where(limit => configuration[limit.Setting] is not null))
        {
            environment[limit.Setting] = configuration[limit.Setting]!;
        }

        return environment;
    }

    /// <summary>Equal for equal values. It is keyed because it is shown in a label, and the values hold secrets.</summary>
    public string Fingerprint(params object?[] values) =>
        Convert.ToHexStringLower(HMACSHA256.HashData(Encoding.UTF8.GetBytes(keys.ServiceKey), JsonSerializer.SerializeToUtf8Bytes(values)));
}

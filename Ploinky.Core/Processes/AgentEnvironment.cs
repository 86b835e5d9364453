using System.Text.Json;
using System.Text.Json.Serialization;
using Ploinky.Core.Tools;
using Ploinky.Core.Workloads;

namespace Ploinky.Core.Processes;

/// <summary>What an agent server is told of its workload, whether Ploinky runs it or has published it.</summary>
public static class AgentEnvironment
{
    /// <summary>
    /// The port on which the agent's own server listens, if the manifest publishes any: 7000 if that is among them, or else the first.
    /// </summary>
    public static int? DeclaredPort(WorkloadSpec spec) =>
        spec.Server?.TargetPort
        ?? spec.Ports.Where(port => port.Protocol == "tcp").OrderBy(port => port.ContainerPort != AgentVariables.DefaultPort)
            .FirstOrDefault()?.ContainerPort;

    /// <summary>The workload's own variables, with Ploinky's.</summary>
    /// <param name="code">The code folder as the agent sees it.</param>
    /// <param name="start">The program and arguments that the manifest's <c>start</c> comes to.</param>
    public static SortedDictionary<string, string> Of(WorkloadSpec spec, string code, IEnumerable<string>? start)
    {
        var environment = new SortedDictionary<string, string>(spec.Environment.ToDictionary(), StringComparer.Ordinal)
        {
            ["CODE_PATH"] = code,
            ["PLOINKY_MCP_CONFIG_PATH"] = Path.Join(code, ToolConfig.FileName),
            [AgentVariables.CodeDirectory] = code,
            [AgentVariables.Command] = spec.Command ?? "",
            [AgentVariables.Start] = start is null ? "" : JsonSerializer.Serialize([.. start], WordsJson.Default.StringArray),
        };
        if (spec.Server is null)
        {
            environment["PLOINKY_AGENT_CLIENT_ID"] = spec.Name;
        }

        environment.TryAdd("NODE_PATH", Path.Join(code, "node_modules"));
        return environment;
    }
}

[JsonSerializable(typeof(string[]))]
internal sealed partial class WordsJson : JsonSerializerContext;

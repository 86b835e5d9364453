using System.Text.Json.Nodes;
using Ploinky.Cluster;
using Ploinky.Core.Files;
using Ploinky.Operator.Reconciling;
using Ploinky.Servers.Resources;
using Ploinky.Workflows.Servers;

namespace Ploinky.Operator.Plans;

/// <summary>Reads a resource into its plan. It writes nothing.</summary>
internal sealed class Planner(OperatorSettings settings)
{
    /// <exception cref="Core.PloinkyException">The resource is not valid.</exception>
    public Plan For(Kind kind, JsonObject json, Space space)
    {
        var resource = Space.Read(kind, json);
        return kind.Name switch
        {
            ResourceKinds.Server => ServerPlan.Of(resource, space, settings.Image),
            ResourceKinds.VirtualServer => VirtualPlan.Of(resource, space, settings.Image),
            ResourceKinds.Registry => RegistryPlan.Of(resource, space, settings.Image),
            ResourceKinds.Group => Group([.. space.MembersOf(json.Name).Select(server => server.Name)]),
            ResourceKinds.ToolConfig => Checked(resource, AccessReader.ReadTools),
            ResourceKinds.ExternalAuth => Checked(resource, ExternalAuth.Read),
            ResourceKinds.OidcConfig => Checked(resource, AccessReader.ReadProvider),
            _ => Checked(resource, _ => VirtualServerReader.ReadDefinition(resource)),
        };
    }

    private static Plan Group(string[] servers) =>
        Plan.Valid(new() { ["servers"] = servers.ToJsonArray(), ["serverCount"] = servers.Length });

    private static Plan Checked(ConfigNode resource, Func<ConfigNode, object> read)
    {
        read(resource.Required("spec"));
        return Plan.Valid(new() { ["configHash"] = Metadata.Hash(resource.Required("spec").ToJson()!.ToJsonString()) });
    }
}

using k8s.Models;
using Ploinky.Cluster;
using Ploinky.Servers.Resources;

namespace Ploinky.Operator;

internal static class Kinds
{
    public static Kind Server { get; } = Custom(ResourceKinds.Server);

    public static Kind ConfigMap { get; } = Kind.Of<V1ConfigMap>();

    /// <summary>What users write. Servers come before what reports on them.</summary>
    public static IReadOnlyList<Kind> Resources { get; } =
    [
        Server,
        Custom(ResourceKinds.Group),
        Custom(ResourceKinds.ToolConfig),
        Custom(ResourceKinds.ExternalAuth),
        Custom(ResourceKinds.OidcConfig),
        Custom(ResourceKinds.CompositeTool),
        Custom(ResourceKinds.VirtualServer),
        Custom(ResourceKinds.Registry) with { Plural = "mcpregistries" },
    ];

    /// <summary>What the Operator makes of them.</summary>
    public static IReadOnlyList<Kind> Parts { get; } =
    [
        ConfigMap,
        Kind.Of<V1Deployment>(),
        Kind.Of<V1StatefulSet>(),
        Kind.Of<V1Service>(),
        Kind.Of<V1NetworkPolicy>(),
        Kind.Of<V1ServiceAccount>(),
        Kind.Of<V1Role>(),
        Kind.Of<V1RoleBinding>(),
    ];

    private static Kind Custom(string name) => new(ResourceKinds.ApiGroup, ResourceKinds.Version, name, $"{name.ToLowerInvariant()}s");
}

using Ploinky.Workflows.Servers;

namespace Ploinky.Servers.Resources;

/// <summary>The names of ToolHive's custom resources.</summary>
internal static class ResourceKinds
{
    public const string ApiGroup = "toolhive.stacklok.dev";
    public const string Version = "v1beta1";

    public const string Server = "MCPServer";
    public const string Group = "MCPGroup";
    public const string ToolConfig = "MCPToolConfig";
    public const string ExternalAuth = "MCPExternalAuthConfig";
    public const string OidcConfig = "MCPOIDCConfig";
    public const string Registry = "MCPRegistry";
    public const string VirtualServer = VirtualServerReader.ServerKind;
    public const string CompositeTool = VirtualServerReader.WorkflowKind;
    public const string ConfigMap = "ConfigMap";
}

namespace Ploinky.Core.Network;

/// <summary>The names by which services find each other.</summary>
public static class Services
{
    public const string Router = "router";
    public const string Workloads = "workloads";
    public const string Explorer = "explorer";
    public const string SoplangAgent = "soplang";
    public const string BlobStore = "blobs";
    public const string TaskQueue = "tasks";

    /// <summary>The setting that holds a service's address, in Aspire's service discovery format.</summary>
    public static string AddressSetting(string service) => $"services__{service}__http__0";
}

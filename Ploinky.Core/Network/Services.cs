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

    public static IReadOnlyList<string> All { get; } = [Workloads, Router, TaskQueue, Explorer, BlobStore, SoplangAgent];

    /// <summary>The name of a service's program, which is also how an image is told to run it.</summary>
    public static string ProgramOf(string service) => service switch
    {
        Router => nameof(Router),
        Workloads => nameof(Workloads),
        Explorer => nameof(Explorer),
        SoplangAgent => nameof(SoplangAgent),
        BlobStore => nameof(BlobStore),
        TaskQueue => nameof(TaskQueue),
        _ => throw new ArgumentOutOfRangeException(nameof(service), service, "There is no such service."),
    };

    public static string AssemblyOf(string service) => $"Ploinky.{ProgramOf(service)}";

    /// <summary>The setting that holds a service's address, in Aspire's service discovery format.</summary>
    public static string AddressSetting(string service) => $"services__{service}__http__0";
}

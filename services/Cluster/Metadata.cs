using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;

namespace Ploinky.Cluster;

/// <summary>What every object has, read from its JSON.</summary>
public static class Metadata
{
    public const string ManagedBy = "app.kubernetes.io/managed-by";

    extension(JsonObject resource)
    {
        public string Name => (string)resource["metadata"]!["name"]!;

        public string Namespace => (string)resource["metadata"]!["namespace"]!;

        public string? Uid => (string?)resource["metadata"]!["uid"];

        public string? ResourceVersion => (string?)resource["metadata"]!["resourceVersion"];

        public bool IsBeingDeleted => resource["metadata"]!["deletionTimestamp"] is not null;

        public string? OwnerUid =>
            (string?)resource["metadata"]!["ownerReferences"]?.AsArray().FirstOrDefault(one => (bool?)one!["controller"] == true)?["uid"];

        public string? Annotation(string name) => (string?)resource["metadata"]!["annotations"]?[name];
    }

    /// <summary>The labels that tell one part of one server from every other.</summary>
    public static Dictionary<string, string> Labels(string manager, string instance, string component) => new()
    {
        [ManagedBy] = manager,
        ["app.kubernetes.io/instance"] = instance,
        ["app.kubernetes.io/component"] = component,
    };

    public static string Hash(string text) => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(text)), 0, 16);
}

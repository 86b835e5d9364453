using System.Text.Json.Nodes;
using k8s;
using k8s.Models;

namespace Ploinky.Cluster;

/// <summary>A type of object in the Kubernetes API.</summary>
public sealed record Kind(string Group, string Version, string Name, string Plural)
{
    public string ApiVersion => Group == "" ? Version : $"{Group}/{Version}";

    public static Kind Of<T>()
        where T : IKubernetesObject
    {
        var type = typeof(T).GetKubernetesTypeMetadata();
        return new(type.Group, type.ApiVersion, type.Kind, type.PluralName);
    }
}

/// <summary>An object as it should be.</summary>
public sealed record Part(Kind Kind, JsonObject Json)
{
    public string Name => Json.Name;

    public static Part Of<T>(T model)
        where T : IKubernetesObject<V1ObjectMeta>
    {
        var kind = Kind.Of<T>();
        (model.ApiVersion, model.Kind) = (kind.ApiVersion, kind.Name);
        return new(kind, JsonNode.Parse(KubernetesJson.Serialize(model))!.AsObject());
    }

    /// <summary>The cluster then deletes this along with its owner.</summary>
    public Part OwnedBy(Kind kind, JsonObject owner)
    {
        Json["metadata"]!["ownerReferences"] = new JsonArray(new JsonObject
        {
            ["apiVersion"] = kind.ApiVersion,
            ["kind"] = kind.Name,
            ["name"] = owner.Name,
            ["uid"] = owner.Uid,
            ["controller"] = true,
        });
        return this;
    }
}

using System.Text.Json.Nodes;

namespace Ploinky.Deploy.Tests.Harness;

/// <summary>Holds a service account to the roles in the store. Its token is <c>NAMESPACE/NAME</c>.</summary>
public sealed class Rbac(ObjectStore store, string token)
{
    private readonly string[] _account = token.Split('/');

    public void Check(string verb, string group, string resource, string? space, string? name)
    {
        var rules =
            from binding in store.All("clusterrolebindings").Concat(space is null ? [] : store.All("rolebindings", space))
            where binding["subjects"]!.AsArray().Any(one => _account.SequenceEqual([$"{one!["namespace"]}", $"{one["name"]}"]))
            let role = store.Find(ObjectStore.PluralOf(binding["roleRef"]!), binding.Namespace, $"{binding["roleRef"]!["name"]}")
            from rule in role?["rules"]!.AsArray() ?? []
            select rule;
        if (!rules.Any(rule => Words(rule, "verbs").Contains(verb) && Words(rule, "apiGroups").Contains(group)
            && Words(rule, "resources").Contains(resource)
            && (rule["resourceNames"] is null || Words(rule, "resourceNames").Contains(name ?? ""))))
        {
            throw new RefusalException(403, $"{token} cannot {verb} {resource} {name} in {space}");
        }
    }

    /// <summary>Nobody may grant what they do not hold.</summary>
    public void CheckGrant(JsonObject role) =>
        (from rule in role["rules"]!.AsArray()
         from verb in Words(rule, "verbs")
         from resource in Words(rule, "resources")
         select (verb, resource, Group: Words(rule, "apiGroups")[0])).ToList()
        .ForEach(right => Check(right.verb, right.Group, right.resource, role.Namespace, null));

    private static List<string> Words(JsonNode rule, string list) => [.. rule[list]!.AsArray().Select(word => $"{word}")];
}

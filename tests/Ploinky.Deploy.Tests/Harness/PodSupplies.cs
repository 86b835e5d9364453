using System.Text;
using System.Text.Json.Nodes;

namespace Ploinky.Deploy.Tests.Harness;

/// <summary>What a node does for a pod, and Podman does not: Secrets, a service account, claims and paths within a volume.</summary>
public sealed class PodSupplies(ApiServer api, TestEngine engine, TestWorkspace files, string space)
{
    public async Task ProvideAsync(JsonNode spec, JsonNode container)
    {
        string Secret(JsonNode? name, string key) =>
            Encoding.UTF8.GetString(Convert.FromBase64String($"{api.Store.Find("secrets", space, $"{name}")!["data"]![key]}"));

        var variables = (container["env"] ??= new JsonArray()).AsArray();
        foreach (var variable in variables.Cast<JsonObject>().Where(one => one["valueFrom"] is not null))
        {
            variable["value"] =
                Secret(variable["valueFrom"]!["secretKeyRef"]!["name"], $"{variable["valueFrom"]!["secretKeyRef"]!["key"]}");
            variable.Remove("valueFrom");
        }

        var all = container["envFrom"]?[0]!["secretRef"]!["name"];
        container.AsObject().Remove("envFrom");
        foreach (var (key, _) in all is null ? [] : api.Store.Find("secrets", space, $"{all}")!["data"]!.AsObject())
        {
            variables.Add(new JsonObject { ["name"] = key, ["value"] = Secret(all, key) });
        }

        var scratch = Path.Join(files.Outside, "pods", $"{Guid.NewGuid():N}");
        var volumes = (spec["volumes"]?.AsArray() ?? [])
            .ToDictionary(one => $"{one!["name"]}", one => Folder(one!, Path.Join(scratch, $"{one!["name"]}")));
        if ((bool?)spec["automountServiceAccountToken"] != false)
        {
            volumes["account"] =
                files.Write($"../pods/{Guid.NewGuid():N}", api.KubeConfig($"{space}/{spec["serviceAccountName"]}", Kubelet.Host));
            container["volumeMounts"]!.AsArray().Add(new JsonObject { ["name"] = "account", ["mountPath"] = "/kubeconfig" });
            variables.Add(new JsonObject { ["name"] = "KUBECONFIG", ["value"] = "/kubeconfig" });
        }

        JsonArray paths = [];
        foreach (var one in (spec["initContainers"]?.AsArray() ?? []).Append(container))
        {
            foreach (var mount in one!["volumeMounts"]?.AsArray().Cast<JsonObject>() ?? [])
            {
                var path = Path.Join(volumes[$"{mount["name"]}"], $"{mount["subPath"]}");
                mount.Remove("subPath");
                mount["name"] = $"path-{paths.Count}";
                paths.Add(new JsonObject { ["name"] = $"path-{paths.Count}", ["hostPath"] = new JsonObject { ["path"] = path } });
            }

            foreach (var list in ((string[])["command", "args"]).Where(list => one[list] is not null))
            {
                one[list] = new JsonArray([.. one[list]!.AsArray().Select(word => JsonValue.Create($"{word}".Replace("$$", "$")))]);
            }
        }

        spec["volumes"] = paths;
        if (spec["initContainers"]?[0] is { } first)
        {
            // Podman wants every path to exist before it runs anything.
            var mount = $"{volumes["copies"]}:{first["volumeMounts"]![0]!["mountPath"]}";
            string[] words = [.. first["command"]!.AsArray().Select(word => $"{word}")];
            await engine.PodmanAsync(
                ["run", "--rm", "--network=none", "-v", mount, "--entrypoint", words[0], $"{first["image"]}", .. words[1..]]);
            spec.AsObject().Remove("initContainers");
        }
    }

    private string Folder(JsonNode volume, string scratch)
    {
        if (volume["persistentVolumeClaim"] is not null)
        {
            return files.Root;
        }

        Directory.CreateDirectory(scratch);
        if (!OperatingSystem.IsWindows())
        {
            File.SetUnixFileMode(scratch, (UnixFileMode)0b111_111_111);
        }

        foreach (var (name, text) in api.Store.Find("configmaps", space, $"{volume["configMap"]?["name"]}")?["data"]!.AsObject() ?? [])
        {
            File.WriteAllText(Path.Join(scratch, name), $"{text}");
        }

        return scratch;
    }
}

using System.Text.Json.Nodes;
using Ploinky.Core.Files;

namespace Ploinky.Servers.Registries;

/// <summary>Converts between the MCP Registry's server.json and ToolHive's entry.</summary>
internal static class ServerJson
{
    private const string Schema = "https://static.modelcontextprotocol.io/schemas/2025-12-11/server.schema.json";
    private const string PublisherMeta = "io.modelcontextprotocol.registry/publisher-provided";
    private const string ToolHiveMeta = "io.github.stacklok";

    /// <summary>What server.json has a place for. The rest of an entry travels in its <c>_meta</c>.</summary>
    private static readonly string[] Standard =
        ["name", "title", "description", "image", "url", "transport", "target_port", "env_vars", "headers", "repository_url"];

    private static readonly string[] RunnablePackages = ["oci", "npm", "pypi"];

    /// <summary>The entry for the best package that can be run, or else the first remote. With neither it has no source.</summary>
    public static JsonObject ToEntry(ConfigNode server)
    {
        var packages = server["packages"]?.Items ?? [];
        var package = RunnablePackages.SelectMany(type => packages.Where(item => item["registryType"]?.Scalar == type)).FirstOrDefault();
        var remote = package is null && server["remotes"]?.Items is [var first, ..] ? first : null;
        var address = package?.Required("identifier").AsText() ?? remote?.Required("url").AsText() ?? "";
        var entry = server["_meta"]?[PublisherMeta]?[ToolHiveMeta]?[address] is { } extras ? Copy(extras.Members) : [];
        var variables = new JsonArray();
        Set(entry, "name", server.Required("name").AsText());
        Set(entry, "title", server["title"]?.AsText());
        Set(entry, "description", server["description"]?.AsText());
        Set(entry, "repository_url", server["repository"]?["url"]?.AsText());
        Set(entry, "transport", (package?["transport"] ?? remote)?["type"]?.AsText());
        if (package is not null)
        {
            var version = package["version"]?.AsScalar();
            entry["image"] = package["registryType"]!.Scalar switch
            {
                "oci" => version is null || address.Split('/')[^1].AsSpan().ContainsAny(':', '@') ? address : $"{address}:{version}",
                var type => $"{(type == "npm" ? "npx" : "uvx")}://{address}{(version is null ? "" : $"@{version}")}",
            };
            var listens = Uri.TryCreate(package["transport"]?["url"]?.AsText(), UriKind.Absolute, out var url) && !url.IsDefaultPort;
            Set(entry, "target_port", listens ? url!.Port : null);
            Set(entry, "env_vars", List([.. Inputs(package["environmentVariables"], variables), .. RuntimeVariables(package, variables)]));
            Set(entry, "args", entry["args"]?.DeepClone() ?? List([.. Arguments(package, variables)]));
        }
        else if (remote is not null)
        {
            entry["url"] = address;
            AddVariables(remote, variables, isNeeded: true);
            Set(entry, "headers", List([.. Inputs(remote["headers"], variables)]));
        }

        Set(entry, "variables", variables.Count > 0 ? variables : null);
        return entry;
    }

    public static JsonObject FromEntry(string name, ConfigNode entry)
    {
        var address = (entry["url"] ?? entry["image"] ?? throw entry.Error("needs \"image\" or \"url\".")).AsText();
        var transport = entry["transport"]?.AsText() ?? (entry["url"] is null ? "stdio" : "streamable-http");
        var server = new JsonObject
        {
            ["$schema"] = Schema,
            ["name"] = name.Contains('/') ? name : $"dev.ploinky/{name}",
            ["description"] = entry["description"]?.AsText() ?? name,
            ["version"] = "1.0.0",
        };
        Set(server, "title", entry["title"]?.AsText());
        Set(server, "repository", entry["repository_url"] is { } repository ? Repository(repository.AsText()) : null);
        if (entry["url"] is null)
        {
            var package = Package(address);
            var endpoint = package["transport"] = new JsonObject { ["type"] = transport };
            Set(endpoint.AsObject(), "url", transport == "stdio" ? null : $"http://localhost:{entry["target_port"]?.AsCount() ?? 8080}");
            Set(package, "environmentVariables", List([.. entry["env_vars"]?.Items.Select(ToInput) ?? []]));
            server["packages"] = new JsonArray(package);
            address = (string)package["identifier"]!;
        }
        else
        {
            var remote = new JsonObject { ["type"] = transport, ["url"] = address };
            Set(remote, "headers", List([.. entry["headers"]?.Items.Select(ToInput) ?? []]));
            server["remotes"] = new JsonArray(remote);
        }

        var extras = new JsonObject { [address] = Copy(entry.Members.ExceptBy(Standard, member => member.Key)) };
        server["_meta"] = new JsonObject { [PublisherMeta] = new JsonObject { [ToolHiveMeta] = extras } };
        return server;
    }

    private static JsonObject Repository(string url) =>
        new() { ["url"] = url, ["source"] = Uri.TryCreate(url, UriKind.Absolute, out var uri) ? uri.Host.Split('.')[0] : "git" };

    private static JsonObject Package(string image)
    {
        if (image.Split("://") is not [var scheme and ("npx" or "uvx"), var name])
        {
            return new() { ["registryType"] = "oci", ["identifier"] = image };
        }

        var at = name.LastIndexOf('@');
        var package = new JsonObject { ["registryType"] = scheme == "npx" ? "npm" : "pypi", ["identifier"] = at > 0 ? name[..at] : name };
        Set(package, "version", at > 0 ? name[(at + 1)..] : null);
        return package;
    }

    private static IEnumerable<JsonNode> Inputs(ConfigNode? inputs, JsonArray variables) =>
        inputs?.Items.Select(input => FromInput(input.Required("name").AsText(), input["value"]?.AsScalar(), input, variables)) ?? [];

    /// <summary>Of the engine's own arguments only variables are taken. A registry does not get to publish ports.</summary>
    private static IEnumerable<JsonNode> RuntimeVariables(ConfigNode package, JsonArray variables) =>
        from argument in package["runtimeArguments"]?.Items ?? []
        where argument["name"]?.Scalar is "-e" or "--env"
        let pair = argument["value"]?.AsText().Split('=', 2)
        where pair?.Length == 2
        select FromInput(pair[0], pair[1], argument, variables);

    private static IEnumerable<JsonNode> Arguments(ConfigNode package, JsonArray variables)
    {
        foreach (var argument in package["packageArguments"]?.Items ?? [])
        {
            var value = (argument["value"] ?? argument["default"])?.AsScalar();
            var flag = argument["type"]?.Scalar == "named" ? argument.Required("name").AsText() : null;
            AddVariables(argument, variables, isNeeded: true);
            if (value is null && argument["isRequired"]?.AsFlag() == true)
            {
                var name = argument["valueHint"]?.AsText() ?? flag?.TrimStart('-') ?? "argument";
                variables.Add(FromInput(name, null, argument, variables));
                value = $"{{{name}}}";
            }

            foreach (var word in value is null ? [] : ((string?[])[flag, value]).OfType<string>())
            {
                yield return word;
            }
        }
    }

    private static JsonObject FromInput(string name, string? value, ConfigNode input, JsonArray variables)
    {
        var required = input["isRequired"]?.AsFlag() ?? false;
        AddVariables(input, variables, required);
        var converted = new JsonObject { ["name"] = name, ["required"] = required };
        Set(converted, "description", input["description"]?.AsText());
        Set(converted, "secret", input["isSecret"]?.AsFlag() == true ? true : null);
        Set(converted, "default", value ?? input["default"]?.AsScalar());
        Set(converted, "choices", input["choices"]?.ToJson());
        return converted;
    }

    private static void AddVariables(ConfigNode owner, JsonArray variables, bool isNeeded)
    {
        foreach (var (name, variable) in owner["variables"]?.Members.AsEnumerable() ?? [])
        {
            var converted = FromInput(name, variable["value"]?.AsScalar(), variable, variables);
            converted["required"] = isNeeded;
            variables.Add(converted);
        }
    }

    private static JsonNode ToInput(ConfigNode input)
    {
        var converted = new JsonObject { ["name"] = input.Required("name").AsText() };
        Set(converted, "description", input["description"]?.AsText());
        Set(converted, "isRequired", input["required"]?.AsFlag());
        Set(converted, "isSecret", input["secret"]?.AsFlag());
        Set(converted, "default", input["default"]?.AsScalar());
        return converted;
    }

    private static JsonObject Copy(IEnumerable<KeyValuePair<string, ConfigNode>> members) =>
        new(members.Select(member => KeyValuePair.Create(member.Key, member.Value.ToJson())));

    private static JsonArray? List(JsonNode[] items) => items.Length > 0 ? new(items) : null;

    private static void Set(JsonObject target, string key, JsonNode? value)
    {
        if (value is not null)
        {
            target[key] = value;
        }
    }
}

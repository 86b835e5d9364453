using System.Text.Json;
using System.Text.Json.Nodes;
using Ploinky.Core.Configuration;
using Ploinky.Core.Files;
using Ploinky.Core.Manifests;
using Ploinky.Core.Tools;
using Ploinky.Core.Workspaces;

namespace Ploinky.Core.Agents;

/// <summary>The changes that Ploinky makes to an agent's own files.</summary>
public static class AgentFolder
{
    private const string StarterTools = """
        {
          "tools": [
            {
              "name": "hello",
              "description": "Greets someone.",
              "command": "sh scripts/hello.sh",
              "inputSchema": {
                "name": { "type": "string", "description": "Whom to greet.", "optional": true }
              }
            }
          ]
        }

        """;

    private const string StarterScript = """
        #!/bin/sh
        # A tool reads one line of JSON, {"tool":"hello","input":{"name":"Ada"},...}, and prints its answer.
        # sed is enough here, and is in every image. For more, use the image's own language.
        name=$(sed -n 's/.*"input":{"name":"\([^"]*\)".*/\1/p')
        printf 'Hello, %s, from %s.\n' "${name:-world}" "$AGENT_NAME"

        """;

    /// <summary>
    /// Writes an agent that runs as it is in any image with a shell, and returns its folder. The repo is made if need be.
    /// </summary>
    public static string Create(Workspace workspace, string repo, string name, string image)
    {
        var parent = Path.Join(workspace.Repos, EnabledAgent.CheckName(repo, "a repo"));
        var folder = Path.Join(parent, EnabledAgent.CheckName(name, "an agent"));
        var fault = Installation.IsBundled(workspace, repo) ? $"The repo '{repo}' comes with Ploinky. Name one of your own."
            : Installation.BuiltInAgents.ContainsKey(name) ? $"'{name}' is one of Ploinky's services. Choose another name."
            : !ImageName.IsValid(image) ? $"'{image}' is not an image name such as node:20-alpine."
            : Path.Exists(folder) ? $"{folder} exists already."
            : null;
        if (fault is not null)
        {
            throw new PloinkyException(fault);
        }

        var draft = Directory.CreateDirectory(Path.Join(parent, $".new-{Guid.NewGuid():N}", "scripts")).Parent!.FullName;
        var manifest = new JsonObject { ["container"] = image, ["about"] = $"The {name} agent.", ["env"] = new JsonObject() };
        File.WriteAllText(Path.Join(draft, Manifest.FileName), StateFile.Format(manifest));
        File.WriteAllText(Path.Join(draft, ToolConfig.FileName), StarterTools);
        File.WriteAllText(Path.Join(draft, "scripts", "hello.sh"), StarterScript);
        Directory.Move(draft, folder);
        return folder;
    }

    /// <summary>Adds to the manifest's <c>expose</c>, in whichever form that has.</summary>
    /// <param name="value">A literal, or <c>$VARIABLE</c>.</param>
    public static void Expose(Workspace workspace, string folder, string name, string value, Limit limit)
    {
        VariableName.Check(name);
        using var held = workspace.Lock();
        var path = RealPath.Of(Path.Join(folder, Manifest.FileName));
        var file = TextFile.Read(path, limit);
        var exposed = ConfigFile.Parse(file.Normalized(), path)["expose"];
        var text = file.Text.TrimStart('\uFEFF');
        if (exposed?.Kind == JsonValueKind.Array)
        {
            var entry = value is ['$', _, ..]
                ? new JsonObject { ["name"] = name, ["ref"] = value[1..] }
                : new() { ["name"] = name, ["value"] = value };
            var others = exposed.Items.Where(other => other["name"]?.Scalar != name).Select(other => other.ToJson());
            text = JsonEdit.Set(text, ["expose"], new JsonArray([.. others, entry]));
        }
        else
        {
            text = JsonEdit.Set(text, ["expose", name], value);
        }

        AtomicFile.Write(path, (file with { Text = text }).ToBytes());
    }
}

using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using Ploinky.Core.Configuration;
using Ploinky.Core.Workspaces;

namespace Ploinky.Core.Files;

/// <summary>A JSON object that Ploinky keeps in the workspace: versioned, private to its owner, and changed under the lock.</summary>
public sealed class StateFile(Workspace workspace, string path, int version = 1)
{
    private static readonly Limit Size = Limit.ConfigFile with { Value = 64 * Limit.MiB };
    private static readonly JsonSerializerOptions Readable =
        new() { WriteIndented = true, Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    public string Path => path;

    public static string Format(JsonNode json) => json.ToJsonString(Readable) + "\n";

    /// <summary>An empty object while there is no file.</summary>
    public ConfigNode Read()
    {
        var root = File.Exists(path) ? ConfigFile.Read(path, Size) : ConfigFile.Parse("{}", path);
        return root["version"] is { } found && found.AsCount() > version
            ? throw found.Error($"is {found.AsCount()}: a newer Ploinky wrote this file. Upgrade Ploinky.")
            : root;
    }

    public void Change(Action<JsonObject> change)
    {
        using var held = workspace.Lock();
        var root = Read().ToJson()!.AsObject();
        root["version"] = version;
        change(root);
        AtomicFile.Write(path, Encoding.UTF8.GetBytes(Format(root)), AtomicFile.OwnerOnly);
    }
}
